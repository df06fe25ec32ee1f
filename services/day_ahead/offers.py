"""Taking offers and capacities until the gate closes."""

from collections.abc import Iterable
from datetime import date

from schemas.calendar import ONE_DAY, instant_text
from schemas.messages.base import Message, Submission
from schemas.messages.day_ahead import (
    CancelDayAheadOffer,
    DayAheadOffer,
    StandingOffer,
    TransferCapacity,
)
from schemas.messages.registry import Role
from schemas.rulebooks.sections import Rules
from services.day_ahead.blocks import check_counts, check_families
from services.day_ahead.state import DayAheadState
from services.day_ahead.validation import check_offer, check_standing


def gate_of(day: date, rules: Rules) -> int:
    """ANRE 283/2020, point 96; OPCOM day-ahead procedure, 6.3.36."""
    return rules.calendar.at(day - ONE_DAY, rules.day_ahead.gate)


def zones_of(rules: Rules) -> list[str]:
    return sorted({rules.market.zone, *rules.day_ahead.other_zones})


def take_offer(state: DayAheadState, offer: DayAheadOffer) -> Iterable[Message]:
    rules = state.rulebook.on(offer.day)
    standing = _standing(state, offer, rules)
    check_offer(offer, rules)
    if offer.whole_side:
        standing = standing.but(steps=(), blocks=())
    kept = _without(standing, {s.interval for s in offer.steps}, {b.order_id for b in offer.blocks})
    new = kept.but(steps=kept.steps + offer.steps, blocks=kept.blocks + offer.blocks)
    _store(state, new, {b.order_id: f"blocks.{i}" for i, b in enumerate(offer.blocks)}, rules)
    return ()


def cancel_offer(state: DayAheadState, request: CancelDayAheadOffer) -> Iterable[Message]:
    rules = state.rulebook.on(request.day)
    standing = _standing(state, request, rules)
    if request.intervals or request.blocks:
        kept = _without(standing, set(request.intervals), set(request.blocks))
    else:
        kept = standing.but(steps=(), blocks=())
    if kept == standing:
        reason = f"there is no such offer to {request.side} on {request.day}"
        raise rules.day_ahead.error("nothing-to-cancel", reason, "day")
    _store(state, kept, {}, rules)
    return ()


def take_capacity(state: DayAheadState, capacity: TransferCapacity) -> Iterable[Message]:
    day, rules = capacity.day, state.rulebook.on(capacity.day)
    state.register.require_role(
        capacity.participant, day, Role.TRANSMISSION_OPERATOR, rules.day_ahead
    )
    _check_gate(state, capacity, day, rules)
    _check_zone(capacity.from_zone, "from_zone", rules)
    _check_zone(capacity.to_zone, "to_zone", rules)
    if capacity.from_zone == capacity.to_zone:
        reason = f"expected two zones, got {capacity.to_zone} twice"
        raise rules.day_ahead.error("no-such-zone", reason, "to_zone")
    rules.day_ahead.require_whole_day(
        rules.day_ahead_calendar, day, len(capacity.power_kw), "power_kw"
    )
    state.capacities[f"{day}/{capacity.from_zone!r}/{capacity.to_zone!r}"] = capacity
    return ()


def _standing(
    state: DayAheadState, request: DayAheadOffer | CancelDayAheadOffer, rules: Rules
) -> StandingOffer:
    """What the participant has on this side so far, provided that it may change it."""
    state.register.require_trader(request.participant, request.day, rules.day_ahead)
    _check_gate(state, request, request.day, rules)
    zone = request.zone or rules.market.zone
    _check_zone(zone, "zone", rules)
    nothing = StandingOffer(
        participant=request.participant, day=request.day, zone=zone, side=request.side, version=0
    )
    return state.offers.get(nothing.key, nothing)


def _check_gate(state: DayAheadState, request: Submission, day: date, rules: Rules) -> None:
    """In time means stamped before the gate, and ahead of the tick that closes it."""
    gate = gate_of(day, rules)
    if max(request.received_ms, state.now) >= gate:
        reason = f"the gate for {day} closed at {instant_text(gate)}"
        raise rules.day_ahead.error("gate-closed", reason, "day")
    opens = day - rules.day_ahead.days_ahead * ONE_DAY
    if request.received_ms < rules.calendar.at(opens):
        raise rules.day_ahead.error("gate-not-open", f"the gate for {day} opens on {opens}", "day")


def _check_zone(zone: str, field: str, rules: Rules) -> None:
    if zone not in zones_of(rules):
        reason = f"expected the zone {' or '.join(zones_of(rules))}, got {zone[:40]!r}"
        raise rules.day_ahead.error("no-such-zone", reason, field)


def _without(offer: StandingOffer, intervals: set[int], block_ids: set[str]) -> StandingOffer:
    return offer.but(
        steps=tuple(step for step in offer.steps if step.interval not in intervals),
        blocks=tuple(block for block in offer.blocks if block.order_id not in block_ids),
    )


def _store(
    state: DayAheadState, offer: StandingOffer, fields: dict[str, str], rules: Rules
) -> None:
    check_standing(offer, rules.day_ahead)
    check_families(offer.blocks, fields, rules.day_ahead)
    opposite = state.offers.get(offer.but(side=offer.side.opposite).key)
    check_counts([offer, opposite] if opposite else [offer], rules.day_ahead)
    state.offers.put(offer.but(version=offer.version + 1))
