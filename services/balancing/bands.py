"""aFRR: bands by their spread, and the controller's reports (ANRE 283/2020, points 345-353)."""

from collections import Counter
from collections.abc import Iterator

from schemas.calendar import instant_text
from schemas.messages.balancing import BalancingEnergy
from schemas.messages.base import Message
from schemas.messages.dispatch import BandNeed
from schemas.messages.grid_reports import ControllerReport, RegulatedEnergy
from schemas.messages.terms import Direction, Product
from schemas.rulebooks.sections import BalancingRules
from schemas.units import mwh_text
from services.balancing.confirmations import amend
from services.balancing.congestion import allowed_by
from services.balancing.demand import Candidate, Demand, Terms
from services.balancing.memory import unpack
from services.balancing.merit_order import by_unit
from services.balancing.needs import check_congestion, interval_result, need_result, timely_power
from services.balancing.orders import Orders
from services.balancing.pairs import Ladder, Pair, Slice, within, without_minimum
from services.balancing.selection import select, skipped
from services.balancing.state import BalancingState


def spreads(up: Ladder, down: Ladder) -> Ladder:
    """A band that widens both ways at once, each step priced at its spread (point 347.4)."""
    steps: Ladder = []
    while up and down:
        step_kw = min(up[0].power_kw, down[0].power_kw)
        spread = up[0].pair.price_cents - down[0].pair.price_cents
        steps.append(Slice(Pair(up[0].pair.unit, len(steps) + 1, spread), step_kw))
        up, down = _after(up, step_kw), _after(down, step_kw)
    return steps


def _after(ladder: Ladder, step_kw: int) -> Ladder:
    first, *rest = ladder
    return (
        [Slice(first.pair, first.power_kw - step_kw), *rest] if first.power_kw > step_kw else rest
    )


def meet_band(state: BalancingState, need: BandNeed) -> Iterator[Message]:
    """Select and order an aFRR band.

    A band always counts as balancing, even under a congestion (point 681).
    """
    state.require_system_operator(need)
    check_congestion(state, need.congestion)
    terms, allowed = Terms(Direction.UP), allowed_by(need.congestion)
    orders, results = Orders(state, need), []
    for slot, need_kw in timely_power(state, need, Product.AFRR):
        ladders = {
            station.unit.code: [
                without_minimum(station.ladder(slot, Product.AFRR, way)) for way in Direction
            ]
            for station in state.stations(slot.day)
            if station.is_running(slot.interval, slot.start_ms)
        }
        candidates = {code: Candidate(spreads(*both)) for code, both in ladders.items()}
        demand = Demand(need_kw, slot.minutes, candidates)
        [outcome] = select([demand], Product.AFRR, terms, allowed)
        for code, half_kw in by_unit(outcome.taken).items():
            for way, ladder in zip(Direction, ladders[code], strict=True):
                for each in within(ladder, half_kw):
                    orders.activate(slot, Product.AFRR, way, each.pair, each.power_kw)
        passed = skipped(demand, outcome, Product.AFRR, terms, allowed)
        results.append(interval_result(slot, Direction.UP, need_kw, outcome.taken.total(), passed))
    yield from orders.issue()
    yield need_result(
        need, Product.AFRR, results, need.congestion.reason if need.congestion else ""
    )


def take_report(state: BalancingState, report: ControllerReport) -> Iterator[Message]:
    """What the controller ordered is the trade's quantity (point 392)."""
    rules = state.require_system_operator(report)
    calendar = state.rulebook.on(report.day).calendar
    for code in sorted({line.unit for line in report.lines}):
        unpack(state, code, report.day)
    reported: dict[str, BalancingEnergy] = {}
    for index, line in enumerate(report.lines):
        field = f"lines.{index}"
        rules.require_interval(calendar, report.day, line.interval, f"{field}.interval")
        if report.received_ms < (end := calendar.start(report.day, line.interval + 1)):
            reason = f"interval {line.interval} ends only at {instant_text(end)}"
            raise rules.error("outside-band", reason, f"{field}.interval")
        energy = reported.get(line.unit) or state.energy.get(f"{report.day}/{line.unit}")
        reported[line.unit] = _regulated(energy, line, rules, field)
    for energy in reported.values():
        yield from amend(state, energy, report.received_ms)


def _regulated(
    energy: BalancingEnergy | None, line: RegulatedEnergy, rules: BalancingRules, field: str
) -> BalancingEnergy:
    """The energy fills the band from its middle outward."""
    left_wh = Counter({Direction.UP: line.up_wh, Direction.DOWN: line.down_wh})
    band_wh: Counter[Direction] = Counter()
    trades = []
    for trade in energy.trades if energy else ():
        if trade.interval == line.interval and trade.product is Product.AFRR:
            ordered_wh = min(left_wh[trade.direction], trade.band_wh // 2)
            left_wh[trade.direction] -= ordered_wh
            band_wh[trade.direction] += trade.band_wh // 2
            trade = trade.but(ordered_wh=ordered_wh, awaits_report=False)
        trades.append(trade)
    if energy is None or not band_wh:
        reason = f"{line.unit} had no band in interval {line.interval}"
        raise rules.error("outside-band", reason, f"{field}.unit")
    for way, over_wh in (+left_wh).items():
        reason = (
            f"expected at most {mwh_text(band_wh[way])} MWh {way}, "
            f"got {mwh_text(band_wh[way] + over_wh)}"
        )
        raise rules.error("outside-band", reason, f"{field}.{way}_wh")
    return energy.but(trades=tuple(trades))
