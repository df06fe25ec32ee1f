"""The units that could meet a need, and what it would take to start them."""

from collections.abc import Sequence

from schemas.calendar import MINUTE
from schemas.messages.terms import Direction, Product
from services.balancing.availability import reserve_kw
from services.balancing.demand import Candidate, Demand, Start, Terms
from services.balancing.pairs import total_kw, without_minimum
from services.balancing.periods import Slot, slot_at
from services.balancing.state import BalancingState
from services.balancing.station import Station


def demands(
    state: BalancingState,
    now: int,
    wanted: Sequence[tuple[Slot, int]],
    product: Product,
    terms: Terms,
) -> list[Demand]:
    stations = {day: state.stations(day) for day in {slot.day for slot, _ in wanted}}
    found = []
    for slot, need_kw in wanted:
        candidates = {}
        for station in stations[slot.day]:
            candidate = Candidate(station.ladder(slot, product, terms.direction))
            if candidate.ladder and not station.is_running(slot.interval, slot.start_ms):
                _plan_start(state, now, station, slot, product, candidate)
            if terms.keeps_reserve:
                _count_reserves(station, slot, terms.direction, candidate)
            if candidate.ladder or terms.keeps_reserve:
                candidates[station.unit.code] = candidate
        found.append(Demand(need_kw, slot.minutes, candidates))
    return found


def prepare(state: BalancingState, now: int) -> None:
    """Work out the merit orders that a need for mFRR could ask for now, before one does."""
    lead_ms = state.rules_at(now).balancing.mfrr_lead_minutes * MINUTE
    current = slot_at(state.rulebook, now + lead_ms)
    for slot in (current, slot_at(state.rulebook, current.end_ms)):
        for station in state.stations(slot.day):
            for direction in Direction:
                station.ladder(slot, Product.MFRR, direction)


def warm_up_minutes(state: BalancingState, station: Station, slot: Slot) -> int | None:
    """The notice that a unit needs if it is warm as the slot begins, or None if it is cold."""
    before = slot_at(state.rulebook, slot.start_ms - 1)
    earlier = station if before.day == slot.day else state.station(station.unit.code, before.day)
    if earlier and earlier.is_running(before.interval, slot.start_ms - 1):
        return 0
    if station.is_hot(slot.interval) or (earlier and earlier.is_hot(before.interval)):
        return station.unit.hot_start_minutes
    return None


def _plan_start(
    state: BalancingState,
    now: int,
    station: Station,
    slot: Slot,
    product: Product,
    candidate: Candidate,
) -> None:
    """Start-up times are respected (ANRE 283/2020, point 374)."""
    warm_up = warm_up_minutes(state, station, slot)
    minutes = station.unit.start_up_minutes if warm_up is None else warm_up
    in_time = now + minutes * MINUTE <= slot.start_ms
    if not in_time and (warm_up is not None or product is not Product.RR):
        candidate.ladder = []
        return
    cents = station.offer.start_up_cents if warm_up is None else 0
    can_wait = station.unit.hot_start_minutes is not None and not station.is_hot(slot.interval)
    candidate.start = Start(cents if in_time else None, station.offer.hot_reserve_cents * can_wait)


def _count_reserves(
    station: Station, slot: Slot, direction: Direction, candidate: Candidate
) -> None:
    """Note how much of a candidate's power its reserve contracts keep back.

    A band that has been selected is no longer in the candidate, so it need not be kept.
    """
    fastest = station.ladder(slot, Product.MFRR, direction)
    candidate.afrr_kw = reserve_kw(station, slot, Product.AFRR, direction)
    if reserve_kw(station, slot, Product.MFRR, direction):
        candidate.mfrr_kw = total_kw(without_minimum(fastest))
    candidate.room_kw = total_kw(without_minimum(station.ladder(slot, None, direction)))
