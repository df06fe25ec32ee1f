"""Load curves, and the balance of power hour by hour (ANRE 75/2002, 6.1.3, 6.2.2 and 6.3.4)."""

from collections.abc import Iterator, Sequence

from schemas.calendar import HOUR, days_of
from schemas.messages.accounting import (
    HOURS,
    CurveBalance,
    ForecastYear,
    PlanMonth,
    PlanRegulated,
    PowerBalance,
    Supply,
)
from schemas.series import Series, summed
from schemas.units import divide, share_out
from services.accounting.state import AccountingState


def _by_hour(power_kw: Series) -> Series:
    return power_kw * (HOURS // len(power_kw))


def _short(needed: Series, had: Series) -> Series:
    return tuple(max(0, need - has) for need, has in zip(needed, had, strict=True))


def yearly_curves(
    buyers: Sequence[ForecastYear], producers: Sequence[ForecastYear]
) -> Iterator[CurveBalance]:
    def curve(forecast: ForecastYear, day: str) -> Series:
        own = (each.power_kw for each in forecast.curves if each.day == day)
        return _by_hour(next(own, (forecast.peak_kw,)))

    for day in sorted({each.day for forecast in (*buyers, *producers) for each in forecast.curves}):
        load, made = (summed((curve(f, day) for f in side), HOURS) for side in (buyers, producers))
        yield CurveBalance(
            day=day, load_kw=load, available_kw=made, uncovered_kw=_short(load, made)
        )


def planned_kw(state: AccountingState, month: str, plan: Supply | PlanRegulated) -> Series:
    days = days_of(month)
    calendar = state.rulebook.on(days[0]).calendar
    hours = (calendar.end_of(days[-1]) - calendar.at(days[0])) // HOUR
    return _by_hour(plan.power_kw or (divide(plan.energy_wh, 1000 * hours),))


def confirmed_kw(state: AccountingState, month: str, supply: Supply) -> Series:
    """The power that counts as confirmed. No more than the buyer has planned."""
    planned = planned_kw(state, month, supply)
    answer = state.confirmations.get(f"{month}/{supply.buyer}/{supply.seller}")
    if answer is None:
        return (0,) * HOURS
    if answer.power_kw:
        return tuple(map(min, planned, _by_hour(answer.power_kw)))
    if answer.energy_wh >= supply.energy_wh:
        return planned
    return tuple(divide(kw * answer.energy_wh, supply.energy_wh) for kw in planned)


def power_balance(state: AccountingState, plan: PlanMonth) -> PowerBalance | None:
    if not plan.load_kw:
        return None
    month, load, weights = plan.month, _by_hour(plan.load_kw), state.weights(plan.month)
    sources = summed((planned_kw(state, month, p) for p in state.regulated.under(month)), HOURS)
    regulated = tuple(share_out(kw, weights).get(plan.participant, 0) for kw in sources)
    confirmed = summed((confirmed_kw(state, month, each) for each in plan.supplies), HOURS)
    return PowerBalance(
        load_kw=load,
        regulated_kw=regulated,
        confirmed_kw=confirmed,
        deficit_kw=_short(load, summed([regulated, confirmed], HOURS)),
    )
