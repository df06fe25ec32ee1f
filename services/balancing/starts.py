"""Start-up and hot reserve on the operator's own order (ANRE 283/2020, points 373-378)."""

from collections.abc import Iterator

from schemas.calendar import instant_text
from schemas.messages.base import Message
from schemas.messages.dispatch import HoldHotReserve, StartUnit
from schemas.messages.terms import Direction, Product
from schemas.units import mw_text
from services.balancing.candidates import warm_up_minutes
from services.balancing.demand import Candidate, Demand, Terms
from services.balancing.needs import interval_result, need_result, wanted_power
from services.balancing.orders import Orders
from services.balancing.periods import Slot, require_notice, slots_of
from services.balancing.selection import _in_merit_order
from services.balancing.state import BalancingState
from services.balancing.station import Station


def start_unit(state: BalancingState, need: StartUnit) -> Iterator[Message]:
    """Order RR from a named unit that stands still.

    It can be ordered at any time that the unit's start-up allows (point 374).
    """
    rules = state.require_system_operator(need)
    slots = slots_of(state.rulebook, need.start_ms, need.end_ms, whole=False)
    orders, results = Orders(state, need), []
    for slot, need_kw in wanted_power(state, need, slots):
        station = _standing_still(state, need, slot)
        ladder = station.ladder(slot, Product.RR, Direction.UP)
        demand = Demand(need_kw, slot.minutes, {need.unit: Candidate(ladder)})
        taken = _in_merit_order(demand, Terms(Direction.UP)).taken
        if not taken or taken.total() < need_kw:
            reason = (
                f"{need.unit} cannot give {mw_text(need_kw)} MW of RR "
                f"from {instant_text(slot.start_ms)}"
            )
            raise rules.error("cannot-start", reason, "power_kw")
        for pair, power_kw in taken.items():
            orders.activate(slot, Product.RR, Direction.UP, pair, power_kw)
        results.append(interval_result(slot, Direction.UP, need_kw, need_kw, ()))
    yield from orders.issue()
    yield need_result(need, Product.RR, results)


def hold_hot(state: BalancingState, request: HoldHotReserve) -> Iterator[Message]:
    rules = state.require_system_operator(request)
    orders = Orders(state, request)
    for slot in slots_of(state.rulebook, request.start_ms, request.end_ms, whole=True):
        state.require_open(slot.day, "start_ms")
        station = _standing_still(state, request, slot)
        if not station.offer.hot_reserve_cents or not station.available_kw(slot.interval):
            reason = f"{request.unit} offers no hot reserve at {instant_text(slot.start_ms)}"
            raise rules.error("no-hot-reserve", reason, "unit")
        if not station.is_hot(slot.interval):
            orders.keep_hot(slot, request.unit)
    yield from orders.issue()


def _standing_still(
    state: BalancingState, request: StartUnit | HoldHotReserve, slot: Slot
) -> Station:
    """The unit, provided that it is not running and can be ready in time."""
    rules = state.rulebook.on(slot.day)
    if not (station := state.station(request.unit, slot.day)):
        reason = f"there is no unit {request.unit} with an offer for {slot.day}"
        raise rules.balancing.error("no-such-unit", reason, "unit")
    state.bars.require_free(station.unit.owner, rules.balancing)
    if station.is_running(slot.interval, slot.start_ms):
        reason = f"{request.unit} is running at {instant_text(slot.start_ms)}"
        raise rules.balancing.error("cannot-start", reason, "unit")
    warm_up = warm_up_minutes(state, station, slot)
    minutes = station.unit.start_up_minutes if warm_up is None else warm_up
    stays_hot = warm_up is not None and isinstance(request, HoldHotReserve)
    require_notice(rules, state.time_of(request), slot.start_ms, 0 if stays_hot else minutes)
    return station
