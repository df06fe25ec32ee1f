"""`wattbus clear`: one day-ahead auction."""

import logging
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from pathlib import Path
from time import monotonic

from infra.invented import invented_eic, registration
from infra.replay.auction_report import auction_report
from infra.replay.report import Report
from infra.replay.venue import codes_for
from schemas._unchecked import unchecked
from schemas.calendar import MINUTE
from schemas.errors import InputError, OperationError
from schemas.files.auction import OfferRows, OrderRow, read_capacities, read_orders
from schemas.messages.base import Answer
from schemas.messages.day_ahead import (
    MAX_BLOCKS,
    MAX_STEPS,
    BlockLeg,
    BlockOrder,
    DayAheadOffer,
    StepOrder,
    TransferCapacity,
)
from schemas.messages.registry import Role
from schemas.messages.terms import MAX_INTERVALS, Side
from schemas.rulebooks.rulebook import Rulebook
from services.day_ahead._one_auction import OneAuction, Outcome
from services.day_ahead.currency import auction_currency
from services.day_ahead.gates import gate_of

log = logging.getLogger(__name__)

_new_step = unchecked(StepOrder)  # The reader has held each cell to the same limits.
_COLUMNS = {
    "price_cents": "price",
    "power_kw": "quantity",
    "interval": "interval",
    "parent": "parent",
    "length": "minutes",
    "exclusive_group": "group",
}


def clear_files(
    orders: Path,
    capacities: Path | None,
    rulebook: Rulebook,
    day: date,
    minutes: int | None = None,
    *,
    on_bus: bool = False,
    say: Callable[[str], None] | None = None,
) -> Report:
    """Clear a file's orders. `say` is told what was left unread or taken for granted."""
    if minutes is not None:
        rulebook = rulebook.with_values("--minutes", {"day_ahead": {"minutes": minutes}})
    currency = auction_currency(rulebook.on(day))
    offers = read_orders(orders, say, currency)
    if say and currency != rulebook.on(day).market.currency:
        say(f"prices are in the auction's currency, {currency}")
    calendar = rulebook.on(day).day_ahead_calendar
    count = calendar.count(day)
    lines = read_capacities(capacities, count) if capacities else {}
    zones = sorted({zone for _, zone, _ in offers}.union(*lines))
    if say:
        _name_odd_zones({zone for _, zone, _ in offers}, set[str]().union(*lines), say)
        _name_short_day(offers.values(), calendar.minutes, count, say)
    if longer := [
        zone
        for (_, zone, _), rows in offers.items()
        if any((step.minutes or 0) > calendar.minutes for step in rows.steps)
    ]:
        zones.sort(key=lambda zone: zone != longer[0])  # Only the first zone takes longer steps.
    codes = codes_for(participant for participant, _, _ in offers)
    agent = min({f"AGENT-{number}" for number in range(len(codes) + 1)} - set(codes.values()))
    rulebook = _one_auction(rulebook, orders.name, day, zones, agent)
    submissions = [
        _offer(f"offer-{number}", codes[participant], day, zone, side, rows, calendar.minutes)
        for number, ((participant, zone, side), rows) in enumerate(offers.items())
    ]
    borders = [
        TransferCapacity(
            submission_id=f"capacity-{number}",
            participant=agent,
            day=day,
            from_zone=source,
            to_zone=sink,
            power_kw=power_kw,
        )
        for number, ((source, sink), power_kw) in enumerate(lines.items())
    ]

    def refuse_rejected(answers: list[Answer]) -> None:
        if refusals := [
            _refusal(answer, rows, calendar.minutes)
            for answer, rows in zip(answers, offers.values(), strict=True)
            if not answer.accepted
        ]:
            raise InputError("\n".join(map(str, refusals)))

    if on_bus:
        from infra.replay._auction_on_bus import clear_on_bus as run  # The bus is slow to import.
    else:
        run = _clear_here
    began_at = monotonic()
    outcome = run(rulebook, day, [*codes.values(), agent], submissions, borders, refuse_rejected)
    if outcome is None:
        raise OperationError("the auction found no valid result")
    if say and not outcome[-1].optimal:
        say(_why_unproved(monotonic() - began_at, rulebook.on(day).day_ahead.time_limit_seconds))
    return auction_report(*outcome)


def _why_unproved(took_seconds: float, limit_seconds: int) -> str:
    if took_seconds >= limit_seconds:
        return (
            "the result is valid, but the search did not prove it the best within the time limit "
            f"of {limit_seconds} s (the rulebook's day_ahead.time_limit_seconds)"
        )
    return (
        "the result is valid, but is not proved the best, and more time would not help: an hour's "
        "longer steps had no valid prices, or the solver could not decide some choice of blocks"
    )


def _name_odd_zones(with_orders: set[str], joined: set[str], say: Callable[[str], None]) -> None:
    """Either kind may be a misspelling."""
    if idle := ", ".join(sorted(joined - with_orders)):
        say(f"zones with capacities but no orders, which can only pass power on: {idle}")
    if len(with_orders | joined) > 1 and (alone := ", ".join(sorted(with_orders - joined))):
        say(f"zones with no capacity to another, so that each clears alone: {alone}")


def _name_short_day(
    offers: Iterable[OfferRows], minutes: int, count: int, say: Callable[[str], None]
) -> None:
    """A book of hours would clear as the day's first quarter-hours."""
    rows = [row for offer in offers for group in (offer.steps, *offer.blocks) for row in group]
    last = max(row.interval for row in rows)
    if minutes < 60 and last * 60 == count * minutes and not any(row.minutes for row in rows):
        say(f"the orders end at interval {last} of {count}; if they are hours, give --minutes 60")


def _clear_here(
    rulebook: Rulebook,
    day: date,
    codes: Iterable[str],
    offers: Sequence[DayAheadOffer],
    borders: Sequence[TransferCapacity],
    check: Callable[[list[Answer]], None],
) -> Outcome | None:
    roles = Role.TRADER, Role.TRANSMISSION_OPERATOR
    participants = [registration(code, day, *roles).version for code in codes]
    auction = OneAuction(rulebook, gate_of(day, rulebook.on(day)) - MINUTE, participants)
    check([auction.submit(offer) for offer in offers])
    for border in borders:
        if not (answer := auction.submit(border)).accepted:
            raise OperationError(f"{border.from_zone} to {border.to_zone} was rejected: {answer}")
    try:
        return auction.clear(day)
    except Exception:  # As in the service, for which any failure is a day without an auction.
        log.exception("the auction for %s failed", day)
        return None


def _one_auction(
    rulebook: Rulebook, source: str, day: date, zones: list[str], agent: str
) -> Rulebook:
    """The file's zones and the auction's currency, with no guarantees and no second round."""
    return rulebook.with_values(
        source,
        {
            "market": {
                "zone": zones[0],
                "currency": auction_currency(rulebook.on(day)),
                "area_eics": {"value": {zone: invented_eic("Y", zone) for zone in zones}},
            },
            "day_ahead": {
                "other_zones": zones,
                "borders": [],
                "transfer_agent": agent,
                "timetable": False,
                "guarantee_required": False,
            },
        },
    )


def _offer(
    name: str, code: str, day: date, zone: str, side: Side, rows: OfferRows, minutes: int
) -> DayAheadOffer:
    for found, most, what in [
        (rows.steps, MAX_STEPS, "steps on one side"),
        ([block[0] for block in rows.blocks], MAX_BLOCKS, "blocks on one side"),
        *((block, MAX_INTERVALS, "rows in a block") for block in rows.blocks),
    ]:
        if len(found) > most:
            raise found[most].row.error("order_id", f"a participant has at most {most:,} {what}")
    return DayAheadOffer(
        submission_id=name,
        participant=code,
        day=day,
        zone=zone,
        side=side,
        whole_side=True,
        steps=tuple(_step(row, minutes) for row in rows.steps),
        blocks=tuple(
            BlockOrder(
                order_id=legs[0].order_id,
                price_cents=legs[0].price,
                parent=legs[0].parent,
                exclusive_group=legs[0].group,
                legs=_legs(legs, minutes),
            )
            for legs in rows.blocks
        ),
    )


def _step(row: OrderRow, minutes: int) -> StepOrder:
    first, length = _span(row, minutes)
    return _new_step(
        order_id=row.order_id,
        interval=first,
        length=length,
        price_cents=row.price,
        power_kw=row.power_kw,
    )


def _legs(rows: list[OrderRow], minutes: int) -> tuple[BlockLeg, ...]:
    legs = []
    for row in rows:
        first, length = _span(row, minutes)
        legs += [BlockLeg(interval=first + n, power_kw=row.power_kw) for n in range(length)]
    if len(legs) > MAX_INTERVALS:
        raise rows[-1].row.error("interval", "the block is longer than a day")
    return tuple(legs)


def _span(row: OrderRow, minutes: int) -> tuple[int, int]:
    """The first of the auction's intervals that a row is for, and their number."""
    if row.minutes is None:
        return row.interval, 1
    if row.minutes < minutes:
        raise row.row.error("minutes", f"expected at least the auction's {minutes} minutes")
    length = row.minutes // minutes
    return (row.interval - 1) * length + 1, length


def _refusal(answer: Answer, rows: OfferRows, minutes: int) -> InputError:
    """Follow the answer's field back to the cell that it came from."""
    path = answer.field.split(".")
    match path:
        case ["steps", index, *_]:
            order = rows.steps[int(index)]
        case ["blocks", index, "legs", leg, *_]:
            block = rows.blocks[int(index)]
            order = block[int(leg) // _span(block[0], minutes)[1]]
        case ["blocks", index, *_]:
            order = rows.blocks[int(index)][0]
        case _:
            order = rows.blocks[-1][0] if rows.blocks else rows.steps[0]
    return order.row.error(_COLUMNS.get(path[-1], "order_id"), str(answer))
