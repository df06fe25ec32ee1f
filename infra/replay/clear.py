"""`wattbus clear`: one day-ahead auction."""

from datetime import date
from pathlib import Path

from infra.replay.report import Report
from infra.replay.venue import codes_for, open_market, set_clock, venue
from schemas.calendar import MINUTE
from schemas.errors import InputError
from schemas.files.auction import OfferRows, read_capacities, read_orders
from schemas.messages.base import Answer
from schemas.messages.day_ahead import (
    MAX_BLOCKS,
    MAX_STEPS,
    AuctionSummary,
    BlockLeg,
    BlockOrder,
    DayAheadOffer,
    DayAheadPrices,
    OfferResult,
    StepOrder,
    TransferCapacity,
)
from schemas.messages.registry import Role
from schemas.messages.terms import MAX_INTERVALS, Side
from schemas.rulebooks.rulebook import Rulebook
from schemas.units import money_text, mw_text
from services.day_ahead.offers import gate_of
from streams.catalogue import outbox
from streams.catalogue.day_ahead import AUCTIONS, DAY_AHEAD_PRICES
from streams.client import submit_all

_COLUMNS = {
    "price_cents": "price",
    "power_kw": "quantity",
    "interval": "interval",
    "parent": "parent",
}


def clear_files(
    orders: Path,
    capacities: Path | None,
    rulebook: Rulebook,
    day: date,
    minutes: int | None = None,
    *,
    on_bus: bool = False,
) -> Report:
    if minutes is not None:
        rulebook = rulebook.with_values("--minutes", {"day_ahead": {"minutes": minutes}})
    offers = read_orders(orders)
    count = rulebook.on(day).day_ahead_calendar.count(day)
    lines = read_capacities(capacities, count) if capacities else {}
    zones = sorted({zone for _, zone, _ in offers}.union(*lines))
    rulebook = rulebook.with_values(
        orders.name, {"market": {"zone": zones[0]}, "day_ahead": {"other_zones": zones}}
    )
    codes = codes_for(participant for participant, _, _ in offers)
    submissions = [
        _offer(f"offer-{number}", codes[participant], day, zone, side, rows)
        for number, ((participant, zone, side), rows) in enumerate(offers.items())
    ]
    borders = [
        TransferCapacity(
            submission_id=f"capacity-{number}",
            participant=submissions[0].participant,
            day=day,
            from_zone=source,
            to_zone=sink,
            power_kw=power_kw,
        )
        for number, ((source, sink), power_kw) in enumerate(lines.items())
    ]
    gate = gate_of(day, rulebook.on(day))
    with venue(rulebook, "day-ahead", on_bus=on_bus) as market:
        open_market(
            market, gate - MINUTE, day, codes.values(), Role.TRADER, Role.TRANSMISSION_OPERATOR
        )
        answers = zip(market.submit(submissions), offers.values(), strict=True)
        if refusals := [_refusal(answer, rows) for answer, rows in answers if not answer.accepted]:
            raise InputError("\n".join(map(str, refusals)))
        submit_all(market, [*borders, set_clock(gate)])
        [summary] = market.wait_for(AUCTIONS, AuctionSummary, bool)
        results = [r for code in codes.values() for r in market.read(outbox(code), OfferResult)]
        return _report(market.read(DAY_AHEAD_PRICES, DayAheadPrices), results, summary)


def _offer(
    name: str, code: str, day: date, zone: str, side: Side, rows: OfferRows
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
        steps=tuple(
            StepOrder(
                order_id=s.order_id, interval=s.interval, price_cents=s.price, power_kw=s.power_kw
            )
            for s in rows.steps
        ),
        blocks=tuple(
            BlockOrder(
                order_id=legs[0].order_id,
                price_cents=legs[0].price,
                parent=legs[0].parent,
                legs=tuple(BlockLeg(interval=leg.interval, power_kw=leg.power_kw) for leg in legs),
            )
            for legs in rows.blocks
        ),
    )


def _refusal(answer: Answer, rows: OfferRows) -> InputError:
    """Follow the answer's field back to the cell that it came from."""
    path = answer.field.split(".")
    match path:
        case ["steps", index, *_]:
            order = rows.steps[int(index)]
        case ["blocks", index, "legs", leg, *_]:
            order = rows.blocks[int(index)][int(leg)]
        case ["blocks", index, *_]:
            order = rows.blocks[int(index)][0]
        case _:
            order = rows.blocks[-1][0] if rows.blocks else rows.steps[0]
    return order.row.error(_COLUMNS.get(path[-1], "order_id"), str(answer))


def _report(
    prices: list[DayAheadPrices], results: list[OfferResult], summary: AuctionSummary
) -> Report:
    fills = sorted((fill.order_id, fill.power_kw) for result in results for fill in result.fills)
    blocks = sorted((b for result in results for b in result.blocks), key=lambda b: b.order_id)
    return {
        "prices": [
            {
                "zone": zone.zone,
                "interval": index + 1,
                "price": money_text(price),
                "basis": zone.basis[index],
                "sold": mw_text(zone.sold_kw[index]),
                "bought": mw_text(zone.bought_kw[index]),
            }
            for zone in prices
            for index, price in enumerate(zone.price_cents)
        ],
        "fills": [{"order_id": order_id, "quantity": mw_text(kw)} for order_id, kw in fills],
        "blocks": [block.model_dump() for block in blocks],
        "flows": [
            {"from_zone": f.from_zone, "to_zone": f.to_zone, "interval": i, "quantity": mw_text(kw)}
            for f in summary.flows
            for i, kw in enumerate(f.power_kw, 1)
            if kw
        ],
        "welfare": money_text(summary.welfare_cents),
        "optimal": summary.optimal,
        "gap": money_text(summary.gap_cents),
    }
