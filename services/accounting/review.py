"""Issuing the yearly and the monthly balance on their days (ANRE 75/2002, 6.1.3, 6.2.4-6.2.8)."""

from collections.abc import Iterator
from datetime import date

from schemas.calendar import ONE_DAY, month_of, months_after
from schemas.messages.accounting import (
    BalanceLevel,
    ConfirmationRequest,
    MonthlyBalance,
    PlanMonth,
    YearlyBalance,
)
from schemas.messages.base import Message
from schemas.messages.registry import Role
from schemas.series import summed
from schemas.units import share_out
from services.accounting.power import confirmed_kw, planned_kw, power_balance, yearly_curves
from services.accounting.state import AccountingState


def review(state: AccountingState, today: date) -> Iterator[Message]:
    """Issue each balance that has changed, once the day for that balance has come."""
    rules, year = state.rulebook.on(today).accounting, today.year + 1
    if today >= date(today.year, rules.yearly_month, rules.yearly_day):
        balance = _yearly(state, year)
        if state.consumption.under(year) and state.years.get(balance.key) != balance:
            yield state.years.put(balance)
    if (level := _level_if_short(state, today)) is not None:
        for plan in _plans(state, months_after(today, 1)):
            yield from _monthly(state, plan, level, today)


def _plans(state: AccountingState, day: date) -> Iterator[PlanMonth]:
    """A buyer that sent no plan has its yearly forecast, and no contracts (6.2.6)."""
    yield from state.plans.under(month := month_of(day))
    for forecast in state.consumption.under(day.year):
        if f"{month}/{forecast.participant}" not in state.plans:
            whose = forecast.model_dump(include={"submission_id", "participant"})
            energy_wh = forecast.energy_wh[day.month - 1]
            yield PlanMonth(month=month, consumption_wh=energy_wh, supplies=(), **whose)


def _yearly(state: AccountingState, year: int) -> YearlyBalance:
    buyers, producers = state.consumption.under(year), state.production.under(year)
    used, made = (summed((each.energy_wh for each in side), 12) for side in (buyers, producers))
    return YearlyBalance(
        year=year,
        consumption_wh=used,
        production_wh=made,
        uncovered_wh=tuple(max(0, out - into) for out, into in zip(used, made, strict=True)),
        peak_kw=sum(each.peak_kw for each in buyers),
        available_kw=sum(each.peak_kw for each in producers),
        curves=tuple(yearly_curves(buyers, producers)),
    )


def _level_if_short(state: AccountingState, today: date) -> BalanceLevel | None:
    """A date that is no working day moves to the working day before it (6.2.8)."""
    rules = state.rulebook.on(today)
    for day, level in (
        (rules.accounting.critical_day, BalanceLevel.CRITICAL),
        (rules.accounting.warning_day, BalanceLevel.DEFICIT),
        (rules.accounting.notice_day, BalanceLevel.UNCONFIRMED),
    ):
        if today >= rules.working_days.shift(today.replace(day=day) + ONE_DAY, -1):
            return level
    return None


def _monthly(
    state: AccountingState, plan: PlanMonth, level: BalanceLevel, today: date
) -> Iterator[Message]:
    month, buyer = plan.month, plan.participant
    planned_wh = sum(each.energy_wh for each in state.regulated.under(month))
    regulated_wh = share_out(planned_wh, state.weights(month)).get(buyer, 0)
    confirmed_wh = sum(state.confirmed(month, each).energy_wh for each in plan.supplies)
    waiting = [
        each
        for each in plan.supplies
        if state.confirmed(month, each) != each
        or confirmed_kw(state, month, each) != planned_kw(state, month, each)
    ]
    power = power_balance(state, plan)
    deficit_wh = max(0, plan.consumption_wh - regulated_wh - confirmed_wh)
    balance = MonthlyBalance(
        copy_for=buyer,
        buyer=buyer,
        month=month,
        issued_on=today,
        level=level if deficit_wh or (power and any(power.deficit_kw)) else BalanceLevel.COVERED,
        consumption_wh=plan.consumption_wh,
        regulated_wh=regulated_wh,
        confirmed_wh=confirmed_wh,
        deficit_wh=deficit_wh,
        unconfirmed=tuple(each.seller for each in waiting),
        power=power,
    )
    told = state.balances.get(balance.key)
    if told is None or told.but(issued_on=today) != balance:
        yield state.balances.put(balance)
        for code in state.register.with_role(Role.TRANSMISSION_OPERATOR, today):
            yield balance.but(copy_for=code)
        if balance.level in (BalanceLevel.DEFICIT, BalanceLevel.CRITICAL):
            yield from (ConfirmationRequest(month=month, supply=each) for each in waiting)
