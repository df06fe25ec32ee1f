"""The forecasts and confirmations behind the balances (ANRE 75/2002, 6.1-6.3)."""

from collections.abc import Iterator
from datetime import date

from schemas.calendar import days_of, month_of, months_after
from schemas.messages.accounting import (
    ConfirmSupply,
    ForecastYear,
    PlanMonth,
    PlanRegulated,
    SetRegulatedShares,
)
from schemas.messages.base import Message, NewDay, Submission
from schemas.messages.registry import Role
from schemas.rulebooks.sections import AccountingRules
from services.accounting.review import review
from services.accounting.state import AccountingState

YEARS_KEPT = 2


def _ahead(
    state: AccountingState, request: Submission, first: date, field: str
) -> tuple[date, AccountingRules]:
    """A forecast that is late still counts, until its period begins."""
    today = state.rulebook.day_of(request.received_ms)
    rules = state.rulebook.on(today).accounting
    if not today < first <= months_after(today, 12 * YEARS_KEPT):
        reason = f"expected a period that begins within {YEARS_KEPT} years, got one from {first}"
        raise rules.error("no-such-period", reason, field)
    return today, rules


def take_forecast(state: AccountingState, forecast: ForecastYear) -> Iterator[Message]:
    today, rules = _ahead(state, forecast, date(forecast.year, 1, 1), "year")
    if not (is_buyer := state.is_buyer(forecast.participant, today)):
        state.register.require_role(forecast.participant, today, Role.PRODUCER, rules)
    days = [curve.day for curve in forecast.curves]
    for index, day in enumerate(days):
        if day in days[:index]:
            reason = f"expected one curve for each characteristic day, got two for {day!r}"
            raise rules.error("repeated-curve", reason, f"curves.{index}.day")
    table = state.consumption if is_buyer else state.production
    table[f"{forecast.year}/{forecast.participant}"] = forecast
    return review(state, today)


def take_plan(state: AccountingState, plan: PlanMonth) -> Iterator[Message]:
    today, rules = _ahead(state, plan, days_of(plan.month)[0], "month")
    if not state.is_buyer(buyer := plan.participant, today):
        reason = f"expected a distributor or an eligible consumer, got {buyer}"
        raise rules.error("not-a-buyer", reason, "participant")
    sellers = [supply.seller for supply in plan.supplies]
    for index, supply in enumerate(plan.supplies):
        is_known = supply.seller in state.register.participants and supply.seller != buyer
        if supply.buyer != buyer or not is_known or supply.seller in sellers[:index]:
            reason = f"expected each seller once, to {buyer}; got {supply.seller} to {supply.buyer}"
            raise rules.error("not-a-buyer", reason, f"supplies.{index}")
    state.plans[f"{plan.month}/{buyer}"] = plan
    return review(state, today)


def take_regulated(state: AccountingState, plan: PlanRegulated) -> Iterator[Message]:
    today, rules = _ahead(state, plan, days_of(plan.month)[0], "month")
    state.register.require_role(plan.participant, today, Role.PRODUCER, rules)
    if not state.weights(plan.month):
        raise rules.error("no-shares", f"there are no shares for {plan.month[:4]} yet", "month")
    state.regulated[f"{plan.month}/{plan.participant}"] = plan
    return review(state, today)


def confirm(state: AccountingState, answer: ConfirmSupply) -> Iterator[Message]:
    today, rules = _ahead(state, answer, days_of(answer.month)[0], "month")
    plan = state.plans.get(f"{answer.month}/{answer.buyer}")
    if plan is None or all(supply.seller != answer.participant for supply in plan.supplies):
        reason = f"{answer.buyer} has planned nothing from {answer.participant} in {answer.month}"
        raise rules.error("not-planned", reason, "buyer")
    state.confirmations[f"{answer.month}/{answer.buyer}/{answer.participant}"] = answer
    return review(state, today)


def set_shares(state: AccountingState, request: SetRegulatedShares) -> Iterator[Message]:
    today = state.rulebook.day_of(request.received_ms)
    rules, rows = state.rulebook.on(today).accounting, request.consumption
    state.register.require_system_operator(request.participant, today, rules)
    for index, row in enumerate(rows):
        is_repeat = any(row.distributor == other.distributor for other in rows[:index])
        if is_repeat or not state.register.has_role(
            row.distributor, today, Role.DISTRIBUTION_OPERATOR
        ):
            reason = f"expected each distributor once, got {row.distributor}"
            raise rules.error("no-shares", reason, f"consumption.{index}.distributor")
        if row.eligible_wh >= row.consumed_wh:
            reason = "expected the eligible consumers' part to be less than the consumption"
            raise rules.error("no-shares", reason, f"consumption.{index}.eligible_wh")
    state.shares[str(request.year)] = request
    return review(state, today)


def pass_day(state: AccountingState, news: NewDay) -> Iterator[Message]:
    """A balance that fell due on a day that was skipped is still issued."""
    if news.previous and month_of(news.previous) < month_of(news.today):
        yield from review(state, days_of(month_of(news.previous))[-1])
    yield from review(state, news.today)
    oldest = str(news.today.year - YEARS_KEPT)
    tables = (state.consumption, state.production, state.years, state.shares, state.plans)
    for table in (*tables, state.regulated, state.confirmations, state.balances, state.losses):
        for key in [key for key in table if key < oldest]:
            del table[key]
