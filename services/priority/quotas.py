"""The suppliers' quotas (ANRE 283/2020, points 611-614)."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date
from fractions import Fraction

from schemas.calendar import days_of, month_of
from schemas.messages.base import Message
from schemas.messages.priority import (
    PublishQuotas,
    ReportDeliveries,
    ReportSupplierChange,
    ReportUnbought,
    SupplierQuota,
)
from schemas.messages.registry import Role
from schemas.units import rounded
from services.priority.state import PriorityState

Weights = dict[str, int]


def _is_supplier(state: PriorityState, code: str, day: date) -> bool:
    roles = Role.SUPPLIER, Role.REGULATED_SUPPLIER
    return any(state.register.has_role(code, day, role) for role in roles)


def _require_supplier(state: PriorityState, code: str, day: date, field: str) -> None:
    if not _is_supplier(state, code, day):
        reason = f"{code} is not registered as a supplier on {day}"
        raise state.rulebook.on(day).priority.error("wrong-role", reason, field)


def take_deliveries(state: PriorityState, report: ReportDeliveries) -> list[Message]:
    today = state.rulebook.day_of(report.received_ms)
    _require_supplier(state, report.participant, today, "participant")
    if report.month >= month_of(today):
        reason = f"expected a month that is over, got {report.month}"
        raise state.rules(report.month).error("month-not-over", reason, "month")
    state.deliveries[f"{report.month}/{report.participant}"] = report
    return []


def take_change(state: PriorityState, change: ReportSupplierChange) -> list[Message]:
    today = state.rulebook.day_of(change.received_ms)
    _require_supplier(state, change.participant, today, "participant")
    _require_supplier(state, change.new_supplier, change.day, "new_supplier")
    if change.new_supplier == change.participant or change.day < today:
        reason = (
            f"expected another supplier from {today} on, got {change.new_supplier}, {change.day}"
        )
        raise state.rulebook.on(today).priority.error("wrong-change", reason, "day")
    state.moves[f"{change.day}/{change.participant}/{change.new_supplier}"] = change
    return []


def take_unbought(state: PriorityState, report: ReportUnbought) -> list[Message]:
    today, rules = state.require_central(report), state.rules(report.month)
    _require_supplier(state, report.supplier, today, "supplier")
    if rules.method != "regulated_price":
        reason = f"in {report.month} the suppliers share the differences, and buy no energy"
        raise rules.error("unbought", reason, "month")
    if state.register.has_role(report.supplier, today, Role.REGULATED_SUPPLIER):
        raise rules.error("unbought", f"{report.supplier} must buy its whole quota", "supplier")
    state.unbought[f"{report.month}/{report.supplier}"] = report
    return []


def _window(state: PriorityState, month: str) -> dict[str, Weights]:
    """The last months with data. A month has none while a supplier of the one before is missing."""
    reported: defaultdict[str, Weights] = defaultdict(dict)
    for _, each in sorted(state.deliveries.items()):
        if each.month < month and _is_supplier(state, each.participant, days_of(month)[0]):
            reported[each.month][each.participant] = each.energy_wh
    months = list(reported)
    whole = [
        this
        for before, this in zip([*months[:1], *months], months, strict=False)
        if reported[before].keys() <= reported[this].keys()
    ]
    return {each: reported[each] for each in whole[-state.rules(month).quota_months :]}


def _months_before(day: date, months: list[str]) -> Fraction:
    """How much of these months had passed when a day began."""
    part = Fraction(day.day - 1, len(days_of(month_of(day)))) * (month_of(day) in months)
    return sum(each < month_of(day) for each in months) + part


def daily_weights(state: PriorityState, month: str) -> dict[date, Weights]:
    """Consumers who move take along what the reports still count for their old supplier."""
    window, weights = _window(state, month), Counter[str]()
    for deliveries in window.values():
        weights.update(deliveries)
    if not weights.total():
        reason = f"no supplier has reported deliveries before {month}"
        raise state.rules(month).error("no-quotas", reason, "month")
    moves, daily = [move for _, move in sorted(state.moves.items())], {}
    for day in days_of(month):
        while moves and moves[0].day <= day:
            move = moves.pop(0)
            counted_wh = rounded(move.yearly_wh * _months_before(move.day, list(window)) / 12)
            moved_wh = min(counted_wh, weights[move.participant])
            weights.update({move.participant: -moved_wh, move.new_supplier: moved_wh})
        daily[day] = dict(+weights)
    return daily


def quotas_of(month: str, daily: dict[date, Weights]) -> Iterator[SupplierQuota]:
    whole_wh = sum(next(iter(daily.values())).values())
    for supplier in sorted({code for weights in daily.values() for code in weights}):
        weight_wh = tuple(weights.get(supplier, 0) for weights in daily.values())
        yield SupplierQuota(supplier=supplier, month=month, weight_wh=weight_wh, whole_wh=whole_wh)


def publish_quotas(state: PriorityState, request: PublishQuotas) -> Iterator[SupplierQuota]:
    state.require_central(request)
    return quotas_of(request.month, daily_weights(state, request.month))
