"""Provisional quotas as declared, and final ones from register readings.

ANRE 283/2020, points 541-544.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from fractions import Fraction

from schemas.calendar import ONE_DAY, days_of
from schemas.errors import some_of
from schemas.messages.aggregation import (
    DeclareQuotas,
    FinaliseQuotas,
    ProfileQuotas,
    Quota,
    RegisterHistory,
    RegisterReading,
)
from schemas.messages.base import Message
from schemas.messages.metering import GridSum
from schemas.rulebooks.sections import Section
from schemas.units import mwh_text, rounded
from services.aggregation._suspects import flag, suspect
from services.aggregation.positions import update_grid
from services.aggregation.state import AggregationState

REMEMBERED_READINGS = 24


def declare_quotas(state: AggregationState, request: DeclareQuotas) -> Iterator[Message]:
    days = days_of(request.month)
    rules = _admit(state, request)
    weights = {each.participant: each.energy_wh for each in request.quotas}
    if len(weights) < len(request.quotas) or not any(weights.values()):
        reason = "expected each participant once, and some energy among them"
        raise rules.error("invalid-quotas", reason, "quotas")
    for index, code in enumerate(weights):
        if not any(state.register.participant(code, day) for day in reversed(days)):
            reason = f"there is no participant {code} in {request.month}"
            raise rules.error("not-registered", reason, f"quotas.{index}.participant")
    if (known := state.quotas.get(f"{request.month}/{request.participant}")) and known.final:
        raise rules.error("invalid-quotas", f"the quotas of {request.month} are final", "month")
    return _apply(state, request, weights, final=False)


def take_register(state: AggregationState, reading: RegisterReading) -> list[Message]:
    rules, counts_for = state.rulebook.on(reading.day), reading.day
    if not state.register.point(reading.point, reading.day):  # Perhaps its closing reading.
        has_ended = state.register.point(reading.point, reading.day - ONE_DAY)
        counts_for -= ONE_DAY * bool(has_ended)
    point = state.register.require_point(
        reading.point, reading.participant, counts_for, rules.metering, interval_meter=False
    )
    if reading.received_ms < rules.calendar.at(reading.day):
        raise rules.metering.error("not-yet-delivered", f"{reading.day} has not begun", "day")
    known = state.registers.get(reading.point)
    history = dict(zip(known.days, known.index_wh, strict=True)) if known else {}
    was_suspect = suspect(point, history, reading.day, rules)
    history[reading.day] = reading.index_wh
    for day, index_wh in history.items():
        if (day - reading.day).days * (index_wh - reading.index_wh) < 0:
            reason = (
                f"a register never runs back: it showed {mwh_text(index_wh)} MWh on {day}, "
                f"got {mwh_text(reading.index_wh)} on {reading.day}"
            )
            raise rules.metering.error("register-runs-back", reason, "index_wh")
    days = tuple(sorted(history)[-REMEMBERED_READINGS:])
    state.registers[reading.point] = RegisterHistory(
        days=days, index_wh=tuple(history[day] for day in days)
    )
    return flag(reading, suspect(point, history, reading.day, rules), was_suspect)


def finalise_quotas(state: AggregationState, request: FinaliseQuotas) -> Iterator[Message]:
    """Fix a month's quotas.

    The losses are what the registers leave of the month's residual (points 536 and 544).
    """
    grid, rules = request.participant, _admit(state, request)
    taken: defaultdict[str, Fraction] = defaultdict(Fraction)
    residual_wh, lacking = 0, []
    for day in days_of(request.month):
        if grid not in state.layout(day).bounded_grids:
            continue
        total = state.sum_of(GridSum, grid, day)
        if total is None or None in total.net_wh:
            lacking.append(f"interval readings on {day}")
        residual_wh += sum(wh or 0 for wh in total.net_wh) if total else 0
        for point in state.register.points_on(day):
            if point.grid_operator == grid and not point.has_interval_meter:
                if (daily_wh := _daily_mean(state.registers.get(point.code), day)) is None:
                    lacking.append(f"register readings of {point.code} around {day}")
                taken[point.owner] += daily_wh or 0
    if lacking:
        raise rules.error("incomplete-input", f"{request.month} lacks {some_of(lacking)}", "month")
    weights = {code: rounded(wh) for code, wh in taken.items()}
    if (losses_wh := residual_wh - sum(weights.values())) < 0 or not residual_wh:
        reason = (
            f"the registers show {mwh_text(sum(weights.values()))} MWh, "
            f"and the residual of {request.month} is only {mwh_text(residual_wh)}"
        )
        raise rules.error("invalid-quotas", reason, "month")
    return _apply(state, request, weights | {grid: weights.get(grid, 0) + losses_wh}, final=True)


def _daily_mean(history: RegisterHistory | None, day: date) -> Fraction | None:
    """Consumption counts as steady between two readings (point 544.1)."""
    if history is None or not 0 < (after := bisect_right(history.days, day)) < len(history.days):
        return None
    days = (history.days[after] - history.days[after - 1]).days
    return Fraction(history.index_wh[after] - history.index_wh[after - 1], days)


def _admit(state: AggregationState, request: DeclareQuotas | FinaliseQuotas) -> Section:
    days = days_of(request.month)
    rules = state.rulebook.on(days[-1]).metering
    if all(request.participant not in state.layout(day).bounded_grids for day in reversed(days)):
        reason = f"{request.participant} has no grid with a metered boundary in {request.month}"
        raise rules.error("wrong-grid-operator", reason, "participant")
    if (state.rulebook.day_of(request.received_ms) - days[0]).days > rules.correction_days:
        reason = f"the values of {request.month} can no longer be corrected"
        raise rules.error("too-late", reason, "month")
    return rules


def _apply(
    state: AggregationState,
    request: DeclareQuotas | FinaliseQuotas,
    weights: Mapping[str, int],
    *,
    final: bool,
) -> Iterator[Message]:
    quotas = tuple(Quota(participant=code, energy_wh=wh) for code, wh in sorted(weights.items()))
    grid = request.participant
    yield state.quotas.put(
        ProfileQuotas(grid_operator=grid, month=request.month, final=final, quotas=quotas)
    )
    # Final quotas also serve the months after, until those have their own.
    for day in state.sums.days():
        if day >= days_of(request.month)[0] and state.sum_of(GridSum, grid, day):
            yield from update_grid(state, grid, day)
