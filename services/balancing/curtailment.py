"""Restricting a renewable plant, as a last resort (ANRE 283/2020, points 784-786)."""

from collections.abc import Iterator

from schemas.calendar import MINUTE, instant_text
from schemas.messages.balancing_memory import CurtailedIntervals
from schemas.messages.grid_reports import Curtail, Curtailment
from schemas.messages.registry import Role
from schemas.messages.terms import Direction, Product
from schemas.units import energy_of, mw_text
from services.balancing.pairs import Kind, total_kw
from services.balancing.periods import Slot, slots_of
from services.balancing.state import BalancingState


def curtail(state: BalancingState, order: Curtail) -> Iterator[Curtailment]:
    slots = slots_of(state.rulebook, order.start_ms, order.end_ms, whole=False)
    day, rules = slots[0].day, state.rulebook.on(slots[0].day).balancing
    if not state.register.has_role(order.participant, day, Role.DISTRIBUTION_OPERATOR):
        state.require_system_operator(order)
    unit = state.register.unit(order.unit, day)
    if unit is None or not unit.is_renewable:
        raise rules.error("not-renewable", f"there is no renewable plant {order.unit}", "unit")
    if order.power_kw > unit.installed_kw:
        reason = f"{unit.code} has {mw_text(unit.installed_kw)} MW, got {mw_text(order.power_kw)}"
        raise rules.error("over-capacity", reason, "power_kw")
    for slot in () if order.for_grid_security else slots:
        if unused_kw := _unused_downward_kw(state, slot, state.time_of(order)):
            reason = (
                f"other units still offer {mw_text(unused_kw)} MW of downward mFRR "
                f"from {instant_text(slot.start_ms)}"
            )
            raise rules.error("not-last-resort", reason, "unit")
    for slot in slots:
        key = f"{slot.day}/{unit.code}"
        known = state.curtailed.get(key)
        intervals = {slot.interval, *(known.intervals if known else ())}
        state.curtailed[key] = CurtailedIntervals(day=slot.day, intervals=tuple(sorted(intervals)))
    yield Curtailment(
        curtailment_id=order.submission_id,
        operator=order.participant,
        owner=unit.owner,
        unit=unit.code,
        start_ms=order.start_ms,
        end_ms=order.end_ms,
        power_kw=order.power_kw,
        energy_wh=energy_of(order.power_kw, (order.end_ms - order.start_ms) // MINUTE),
        reason=order.reason,
        for_grid_security=order.for_grid_security,
    )


def _unused_downward_kw(state: BalancingState, slot: Slot, now: int) -> int:
    """What could still be ordered in any amount, without stopping a unit."""
    lead_ms = state.rulebook.on(slot.day).balancing.mfrr_lead_minutes * MINUTE
    if slot.start_ms < now + lead_ms:
        return 0
    return total_kw(
        each
        for station in state.stations(slot.day)
        if not station.unit.is_renewable
        for each in station.ladder(slot, Product.MFRR, Direction.DOWN)
        if each.kind is Kind.DIVISIBLE
    )
