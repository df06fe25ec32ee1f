"""Offers that come after the gate of the day before, where each interval has a gate of its own.

ANRE order 127/2021, annex 1, art. 42 and 43.
"""

from datetime import date

from schemas.calendar import MINUTE, instant_text
from schemas.messages.balancing_offers import BalancingOffer, OfferCurve
from schemas.messages.registry import Unit
from services.balancing.final_check import _as_sent
from services.balancing.state import BalancingState


def closed_intervals(state: BalancingState, offer: BalancingOffer, unit: Unit) -> dict[int, str]:
    """The intervals that an offer can no longer change, each with why. Raises if that is all."""
    day, now, rules = offer.day, state.time_of(offer), state.rulebook.on(offer.day)
    notices = rules.balancing.offers_close_minutes_before
    last_gate = state.gate(day)
    if now < last_gate:
        return {}
    closed = {}
    if notices.keys() >= set(unit.products):
        # One curve serves all of a unit's products, so the earliest of their gates holds.
        notice_ms = max(notices[product] for product in unit.products) * MINUTE
        energy = state.energy.get(f"{day}/{unit.code}")
        for trade in energy.trades if energy else ():
            closed[trade.interval] = f"{unit.code} has been ordered for it"
        gates = [start_ms - notice_ms for start_ms in rules.calendar.starts(day)]
        for interval, gate in enumerate(gates, 1):
            if now >= gate:
                closed[interval] = f"its gate closed at {instant_text(gate)}"
        last_gate = gates[-1]
    if now >= last_gate:
        reason = f"the gate for {day} closed at {instant_text(last_gate)}"
        raise rules.balancing.error("gate-closed", reason, "day")
    return closed


def keeping_closed(
    state: BalancingState,
    unit: Unit,
    day: date,
    curves: tuple[OfferCurve, ...],
    closed: dict[int, str],
) -> tuple[OfferCurve, ...]:
    """A closed interval stays as it is. The offer may repeat it or leave it out."""
    earlier, kept = state.offers.get(f"{day}/{unit.code}"), list(curves)
    for interval, why in sorted(closed.items()):
        is_own = earlier is not None and earlier.provider == unit.owner
        curve = _as_sent(earlier.curves[interval - 1]) if earlier and is_own else OfferCurve()
        if curves[interval - 1] not in (curve, OfferCurve()):
            reason = f"interval {interval} can no longer change, as {why}"
            raise state.rulebook.on(day).balancing.error("gate-closed", reason, "pairs")
        kept[interval - 1] = curve
    return tuple(kept)
