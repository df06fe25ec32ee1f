"""The system's day: its imbalance, its technological flows, and whether the energy adds up."""

from collections.abc import Iterator

from schemas.arrays import matrix
from schemas.calendar import instant_text
from schemas.messages.scheduling import BorderFlow
from schemas.messages.settlement import SettlementRun, SystemResult
from schemas.messages.settlement_input import DayInput, ReportSystemDay, SystemDay
from schemas.pricing._system_energy import consumption_of, tested_energy_of
from schemas.pricing.balancing import delivered_by_party
from schemas.pricing.imbalances import PricedDay
from schemas.rulebooks.sections import Rules
from schemas.units import rounded
from streams.state import State

_FOR_THE_TESTS = ("frequency_export_wh", "unintended_export_wh")


def take_figures(state: State, report: ReportSystemDay) -> Iterator[SystemDay]:
    day, rules = report.day, state.rulebook.on(report.day)
    state.register.require_system_operator(report.participant, day, rules.settlement)
    for name, series in report.figures:
        if series:
            rules.settlement.require_whole_day(rules.calendar, day, len(series), f"figures.{name}")
    for name in _FOR_THE_TESTS if rules.settlement.has_three_tests else ():
        if not getattr(report.figures, name):
            reason = f"the choice of one price or two needs {name}; send zeros if there was none"
            raise rules.settlement.error("missing-figures", reason, f"figures.{name}")
    if report.received_ms < (end := rules.calendar.end_of(day)):
        reason = f"{day} ends only at {instant_text(end)}"
        raise rules.settlement.error("not-yet-delivered", reason, "day")
    yield SystemDay(day=day, figures=report.figures)


def technological_flows(day: DayInput, count: int) -> Iterator[BorderFlow]:
    """Metered less scheduled imports over each border (ANRE 283/2020, points 598-601)."""
    scheduled = [flow for position in day.contracted for flow in position.borders]
    for border in day.borders:
        planned = matrix((flow.import_wh for flow in scheduled if flow.zone == border.code), count)
        flow = matrix([border.net_wh], count)[0] - planned.sum(axis=0)
        yield BorderFlow(zone=border.code, import_wh=tuple(flow.tolist()))


def system_result(
    day: DayInput, priced: PricedDay, run: SettlementRun, rules: Rules
) -> SystemResult:
    """The system's imbalance, costs and energy balance in each interval.

    ANRE 283/2020, point 596; OPCOM imbalance procedure, 6, 9.5 and 16.
    """
    count = len(priced.prices)
    flows = tuple(technological_flows(day, count))
    upward = matrix(delivered_by_party(day.balancing, count).values(), count).sum(axis=0)
    is_dual = rules.settlement.method == "dual_price"
    if is_dual and flows:
        short = upward + matrix((flow.import_wh for flow in flows), count).sum(axis=0)
    else:
        short = upward - matrix([day.system.other_export_wh], count)[0]
    unclosed = (short + priced.imbalance_wh.sum(axis=0) + tested_energy_of(day, count)).tolist()
    consumption = consumption_of(day, count)
    tolerance = rules.settlement.closure_tolerance
    return SystemResult(
        month=run.month,
        run=run.run,
        day=day.day,
        imbalance_wh=tuple(
            short.tolist() if is_dual else (int(p.system_wh) for p in priced.prices)
        ),
        cost_cents=tuple(rounded(each.cost_cents) for each in priced.prices),
        revenue_cents=tuple(rounded(each.revenue_cents) for each in priced.prices),
        congestion_cents=tuple(rounded(each.congestion_cents) for each in priced.prices),
        technological_flows=flows,
        unclosed_wh=tuple(unclosed),
        consumption_wh=tuple(consumption),
        beyond_tolerance=tuple(
            interval
            for interval, (gap, used) in enumerate(zip(unclosed, consumption, strict=True), 1)
            if abs(gap) > tolerance * used
        ),
    )
