"""Balancing energy against its instructions and the meters (ANRE 283/2020, 385 and 586-592)."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from infra.audit._figures import money, mwh, sign_of, wh_of
from infra.audit._journals import Finding, Journals, Row
from infra.audit._meters import Readings
from infra.audit._register import Registers
from infra.audit._series import Known, add, zeros
from schemas.calendar import MINUTE
from schemas.messages.balancing import (
    BalancingEnergy,
    BalancingTrade,
    DecideBalancingContest,
    ServiceTrade,
)
from schemas.messages.base import Submission
from schemas.messages.dispatch import Activation, Instruction, ServiceInstruction
from schemas.messages.metering import UnitOutput
from schemas.messages.registry import Unit
from schemas.messages.scheduling import UnitSchedule
from schemas.messages.terms import Product


def instructed(journals: Journals) -> Iterator[Finding]:
    """Check that each balancing trade is what was instructed, unless a contest corrected it.

    Some prices move later.
    """
    instructions = journals.latest("activations", Instruction)
    corrected = {
        each.activation_id
        for row in journals.taken("balancing", DecideBalancingContest)
        for each in row.message.corrections
    }
    registers = Registers(journals)
    for row in journals.latest("balancing.energy", BalancingEnergy).values():
        energy, rules = row.message, journals.rulebook.on(row.message.day)
        parties = registers.parties(energy.provider, energy.day)
        ordered: list[BalancingTrade | ServiceTrade] = [*energy.trades, *energy.services]
        for trade in ordered:
            order = instructions.pop(trade.activation_id, None)
            if order is None:
                fault = "has no instruction"
            elif trade.activation_id in corrected:
                fault = ""
            elif isinstance(trade, BalancingTrade):
                fault = _fault(trade, order.message, rules.balancing.pricing == "pay_as_bid")
            elif trade.price_cents != order.message.price_cents:
                fault = f"has the price {money(trade.price_cents)}, and its instruction another"
            else:
                fault = ""
            party = parties[trade.interval - 1]
            if isinstance(trade, BalancingTrade) and (trade.party or energy.party) != party:
                fault = f"moves the position of {trade.party or energy.party}, and not of {party}"
            if fault:
                rows = [row, *filter(None, [order])]
                yield Finding(energy.day, f"{trade.activation_id} {fault}", rows)
    for order in instructions.values():
        yield Finding(order.message.day, f"{order.message.key} is in no unit's trades", [order])


def _fault(trade: BalancingTrade, order: Instruction, is_paid_as_bid: bool) -> str:
    assert isinstance(order, Activation | ServiceInstruction)
    if isinstance(order, ServiceInstruction) or any(
        getattr(trade, name) != getattr(order, name)
        for name in ("interval", "product", "direction")
    ):
        return "is not what was instructed"
    most_wh = wh_of(order.power_kw, (order.end_ms - order.start_ms) // MINUTE)
    if trade.product is Product.AFRR:
        is_inside = 0 <= trade.ordered_wh <= most_wh and abs(trade.band_wh - 2 * most_wh) <= 1
        return "" if is_inside else f"is outside its band of {mwh(most_wh)}"
    if trade.ordered_wh != most_wh or trade.band_wh:
        return f"is for {mwh(trade.ordered_wh)}, and its instruction for {mwh(most_wh)}"
    if is_paid_as_bid and trade.price_cents != order.price_cents:
        return f"has the price {money(trade.price_cents)}, and its instruction another"
    return ""


class _Schedules:
    """A unit's schedule as the balancing market knew it when it gave an instruction."""

    def __init__(self, journals: Journals) -> None:
        self._instructions = journals.latest("activations", Instruction)
        self._needs = {
            (row.message.submission_id, row.message.received_ms): row.offset
            for row in journals.of("balancing.input", Submission)
        }
        self._sent: defaultdict[str, list[Row[UnitSchedule]]] = defaultdict(list)
        for row in journals.of("balancing.input", UnitSchedule):
            self._sent[row.message.key].append(row)

    def at(self, trade: BalancingTrade, unit: str, day: date) -> Row[UnitSchedule] | None:
        order = self._instructions[trade.activation_id].message
        # A request against the priority imbalance becomes two needs, named after their direction.
        offset = self._needs.get((order.need_id, order.issued_ms))
        if offset is None:
            offset = self._needs[order.need_id.rpartition("/")[0], order.issued_ms]
        sent = self._sent[f"{day}/{unit}"]
        before = bisect_left(sent, offset, key=lambda row: row.offset)
        return sent[before - 1] if before else None


def shown_by_meters(journals: Journals) -> Iterator[Finding]:
    """A group delivers together (point 289). Of opposite orders a meter shows only the net."""
    registers = Registers(journals)
    readings = Readings(journals)
    schedules = _Schedules(journals)
    outputs = journals.latest("balancing.input", UnitOutput)
    groups: defaultdict[tuple[date, str, str], list[Row[BalancingEnergy]]] = defaultdict(list)
    for row in journals.latest("balancing.energy", BalancingEnergy).values():
        groups[row.message.day, *_group(registers.units(row.message.day)[row.message.unit])].append(
            row
        )
    for (day, owner, name), rows in groups.items():
        rules = journals.rulebook.on(day)
        units = [unit for unit in registers.units(day).values() if _group(unit) == (owner, name)]
        metered = zeros(journals.rulebook, day)
        evidence: list[Any] = list(rows)
        for unit in units:
            points = [point for point in registers.points(day) if point.unit == unit.code]
            read: Known = [0 if points else None] * len(metered)
            for point in points:
                read = add(read, readings.series(point, day))
            if output := outputs.get(f"{day}/{unit.code}"):  # It has the market's estimates too.
                pairs = zip(read, output.message.energy_wh, strict=True)
                read = [estimate if wh is None else wh for wh, estimate in pairs]
            metered, evidence = add(metered, read), evidence + readings.rows(points, day)
        intervals: defaultdict[int, list[BalancingTrade]] = defaultdict(list)
        for trade in (trade for row in rows for trade in row.message.trades):
            intervals[trade.interval].append(trade)
        for interval, trades in sorted(intervals.items()):
            if (metered_wh := metered[interval - 1]) is None:
                continue
            plans = [[(u, schedules.at(t, u.code, day)) for u in units] for t in trades]
            moved = [
                metered_wh - _planned_wh(plan, interval, rules.market.minutes) for plan in plans
            ]
            for fault in _undelivered(trades, moved):
                stood = {row.offset: row for plan in plans for _, row in plan if row}
                text = f"in interval {interval} of {day}, {name} {fault}"
                yield Finding(day, text, [*evidence, *stood.values()])


def _group(unit: Unit) -> tuple[str, str]:
    return unit.owner, f"the group {unit.group}" if unit.group else unit.code


def _planned_wh(
    plan: Sequence[tuple[Unit, Row[UnitSchedule] | None]], interval: int, minutes: int
) -> int:
    return sum(
        wh_of(row.message.power_kw[interval - 1], minutes) * (-1 if unit.is_load else 1)
        for unit, row in plan
        if row
    )


def _undelivered(trades: Sequence[BalancingTrade], moved_wh: Sequence[int]) -> Iterator[str]:
    """Describe each direction whose delivered energy the meters do not bear out.

    `moved_wh` is how far the meter is from the schedule on which each trade was ordered.
    """
    for way in ("up", "down"):
        own = [(t, wh) for t, wh in zip(trades, moved_wh, strict=True) if t.direction == way]
        ordered_wh = sum(trade.ordered_wh for trade, _ in own)
        opposite_wh = sum(trade.ordered_wh for trade in trades) - ordered_wh
        if not own or any(trade.delivered_wh is None for trade, _ in own):
            continue
        shown = [max(0, sign_of(way) * wh + opposite_wh) for _, wh in own]
        most_wh = ordered_wh if ordered_wh <= opposite_wh else min(max(shown), ordered_wh)
        delivered_wh = sum(trade.delivered_wh or 0 for trade, _ in own)
        if not min(*shown, ordered_wh) <= delivered_wh <= most_wh:
            yield f"has {mwh(delivered_wh)} {way} as delivered; the meters show {mwh(most_wh)}"
