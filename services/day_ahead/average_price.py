"""The regulated suppliers' average price, before there is an auction.

ANRE 283/2020, points 777 and 780.
"""

from collections.abc import Iterator
from datetime import date

from schemas.calendar import days_of, month_of, months_after
from schemas.messages.average_price import AveragePrice, Origin, ReportPurchases
from schemas.messages.base import Message
from schemas.messages.registry import Role
from schemas.units import divide
from services.day_ahead.reference import reference_prices
from services.day_ahead.state import DayAheadState

MONTHS = 12


def take_purchases(state: DayAheadState, report: ReportPurchases) -> Iterator[Message]:
    month, days = report.month, days_of(report.month)
    today, rules = state.rulebook.day_of(report.received_ms), state.rulebook.on(days[0]).day_ahead
    role = Role.REGULATED_SUPPLIER
    suppliers = {code for day in days for code in state.register.with_role(role, day)}
    if report.participant not in suppliers:
        reason = f"{report.participant} is not registered as {role} in {month}"
        raise rules.error("not-regulated", reason, "participant")
    oldest, newest = (month_of(months_after(today, count)) for count in (-MONTHS, MONTHS))
    if not oldest <= month <= newest:
        raise rules.error("no-such-month", f"expected {oldest} to {newest}, got {month}", "month")
    launch = state.first_cleared["first"].day if state.first_cleared else date.max
    if launch <= days[0]:
        reason = f"auctions have set the prices since {launch}"
        raise rules.error("already-auctioned", reason, "month")
    state.purchases.discard(lambda each: each.month < oldest)
    state.purchases[f"{month}/{report.participant}"] = report
    reports = state.purchases.under(month)
    counted = [one for each in reports for one in each.purchases if one.origin is Origin.MARKET]
    energy_wh = sum(one.energy_wh for one in counted)
    if suppliers - {each.participant for each in reports} or not energy_wh:
        return
    average = AveragePrice(
        month=month,
        price_cents=divide(sum(one.price_cents * one.energy_wh for one in counted), energy_wh),
        energy_wh=energy_wh,
        final=all(state.rulebook.day_of(each.received_ms) > days[-1] for each in reports),
        days=tuple(day for day in days if day < launch),
    )
    for day in average.days:
        on = state.rulebook.on(day)
        prices = (average.price_cents,) * on.day_ahead_calendar.count(day)
        yield reference_prices(state, on.market.zone, day, on.day_ahead.minutes, prices)
    yield average
