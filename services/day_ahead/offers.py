"""Taking, changing and cancelling offers until the gate closes."""

from collections.abc import Iterator, Mapping
from datetime import date

from schemas._size_limits import OVERSIZED
from schemas.messages.base import Message
from schemas.messages.day_ahead import CancelDayAheadOffer, DayAheadOffer, StandingOffer
from schemas.messages.registrations import BalancingGuarantee
from schemas.messages.registry import ParticipantEntry
from schemas.messages.scheduling import PartySize
from schemas.messages.standing import Guarantee, Payment, Suspension
from schemas.messages.terms import Side
from schemas.rulebooks.sections import Rules
from schemas.standings import UNCOVERED
from services.day_ahead._arrivals import newest_first, note_arrival
from services.day_ahead._size import check_size, oversized
from services.day_ahead.blocks import check_counts, check_families, with_descendants
from services.day_ahead.currency import scale_of
from services.day_ahead.gates import check_gate, check_zone, zones_of
from services.day_ahead.guarantees import reserve_for, take_guarantee
from services.day_ahead.limits import check_cover, check_volumes, uncovered_intervals
from services.day_ahead.second_auction import check_change
from services.day_ahead.state import DayAheadState
from services.day_ahead.validation import check_ids, check_offer

Request = DayAheadOffer | CancelDayAheadOffer


def take_offer(state: DayAheadState, request: DayAheadOffer) -> Iterator[Message]:
    """Check an offer, and merge it into the participant's standing one.

    ANRE 283/2020, points 86-109; OPCOM day-ahead procedure, 6.3.48.
    """
    rules = state.rulebook.on(request.day)
    _check_right_to_offer(state, request, rules)
    kept = _standing(state, request, rules, whole_side=request.whole_side)
    check_offer(request, scale_of(state, request.day), rules)
    check_cover(state.register, request, rules)
    periods = {(step.interval, step.length) for step in request.steps}
    steps = tuple(step for step in kept.steps if (step.interval, step.length) not in periods)
    kept = _without(kept, set(), {block.order_id for block in request.blocks})
    offer = kept.but(steps=steps + request.steps, blocks=kept.blocks + request.blocks)
    check_ids(offer, rules.day_ahead)
    everything = [offer, *_others(state, offer, rules)]
    check_counts(everything, rules.day_ahead)
    check_volumes(state, request, [each for each in everything if each.side is offer.side], rules)
    fields = {block.order_id: f"blocks.{index}" for index, block in enumerate(request.blocks)}
    check_size(state, request, offer)
    note_arrival(state, request, offer)
    return _change(state, request, offer, fields, rules)


def cancel_offer(state: DayAheadState, request: CancelDayAheadOffer) -> Iterator[Message]:
    """Withdraw all or part of a standing offer.

    ANRE 283/2020, point 100; OPCOM day-ahead procedure, 6.3.37.
    """
    rules = state.rulebook.on(request.day)
    kept = _standing(state, request, rules, whole_side=not (request.intervals or request.blocks))
    offer = _without(kept, set(request.intervals), set(request.blocks))
    if offer == state.offers.get(offer.key, offer):
        reason = f"there is no such offer to {request.side} on {request.day}"
        raise rules.day_ahead.error("nothing-to-cancel", reason, "day")
    return _change(state, request, offer, {}, rules)


def take_suspension(state: DayAheadState, suspension: Suspension) -> Iterator[Message]:
    """Cancel a suspended participant's offers (ANRE 283/2020, point 808)."""
    if state.standings.note(suspension):
        for offer in _revocable(state, suspension.participant):
            reason = f"{suspension.participant} is suspended: {suspension.reason}"
            yield from _store(state, offer.but(steps=(), blocks=(), reason=reason))


def follow_guarantee(state: DayAheadState, news: Guarantee | Payment) -> Iterator[Message]:
    yield from take_guarantee(state, news)
    if state.standings.is_short(news.participant):
        yield from _withdraw_uncovered(state, news.participant)


def take_entry(state: DayAheadState, entry: ParticipantEntry) -> Iterator[Message]:
    """Follow a change in a participant's registration.

    Offers go where no party answers for them any more (OPCOM day-ahead procedure, 6.3.51).
    """
    if not entry.versions:
        state.limits.pop(entry.code, None)
    for offer in _revocable(state, entry.code):
        rules = state.rulebook.on(offer.day)
        uncovered = uncovered_intervals(state.register, entry.code, offer.day, rules)
        hit = {b.order_id for b in offer.blocks if any(g.interval in uncovered for g in b.legs)}
        if (kept := _without(offer, uncovered, with_descendants(hit, offer.blocks))) != offer:
            yield from _store(state, kept.but(reason="no party answers for what was withdrawn"))
    yield from _withdraw_oversized(state, entry.code)
    yield from _reserve_again(state, entry.code)


def _reserve_again(state: DayAheadState, participant: str) -> Iterator[Message]:
    """A buyer that gains or loses its reverse charge needs less or more of its guarantee."""
    for offer in [each for each in state.offers.values() if each.participant == participant]:
        rules, costs = state.rulebook.on(offer.day), state.costs(participant, offer.day)
        if reserve_for(offer, rules.day_ahead, costs) != offer.reserved_cents:
            yield from _store(state, offer.but(reason="the tax that it must cover has changed"))
    yield from _withdraw_uncovered(state, participant)


def take_size(state: DayAheadState, news: BalancingGuarantee | PartySize) -> Iterator[Message]:
    state.size_limits.take(news)
    return _withdraw_oversized(state, news.party)


def _withdraw_oversized(state: DayAheadState, code: str) -> Iterator[Message]:
    """Withdraw a group's offers, newest first, until it is within its size limit."""
    days = {offer.day for offer in state.offers.values()} if state.size_limits.limits else set()
    for day in sorted(day for day in days if state.now < state.gate(day)):
        group = state.size_limits.group_of(code, day, state.rulebook.on(day))
        offers = (offer for offer in state.offers.under(day) if offer.participant in group)
        for key, ids in newest_first(state, [each for each in offers if oversized(state, each)]):
            offer = state.offers[key]
            yield from _withdraw(state, offer, ids & oversized(state, offer), OVERSIZED)


def _withdraw_uncovered(state: DayAheadState, participant: str) -> Iterator[Message]:
    """Newest first, and after the gate too: it would trade with no cover (point 149)."""
    own = (offer for offer in state.offers.values() if offer.participant == participant)
    for key, ids in newest_first(state, own):
        if not state.standings.is_short(participant):
            return
        offer = state.offers[key]
        priced = [(each.order_id, each.price_cents) for each in offer.steps]
        priced += [(each.order_id, each.price_cents) for each in offer.blocks]
        costly = {name for name, price_cents in priced if offer.side.sign * price_cents < 0}
        yield from _withdraw(state, offer, ids & costly, UNCOVERED)


def _withdraw(
    state: DayAheadState, offer: StandingOffer, ids: set[str], reason: str
) -> Iterator[Message]:
    """Withdraw some of an offer's orders. A block takes its descendants with it."""
    if ids:
        steps = tuple(step for step in offer.steps if step.order_id not in ids)
        kept = _without(offer, set(), with_descendants(ids, offer.blocks))
        yield from _store(state, kept.but(steps=steps, reason=reason))


def release_offers(state: DayAheadState, day: date, reason: str) -> Iterator[Message]:
    """Empty the offers of a day that has no auction, which frees their guarantees."""
    for offer in state.offers.under(day):
        if offer.steps or offer.blocks:
            yield from _store(state, offer.but(steps=(), blocks=(), reason=reason))


def _check_right_to_offer(state: DayAheadState, request: DayAheadOffer, rules: Rules) -> None:
    state.register.require_trader(request.participant, request.day, rules.day_ahead)
    state.standings.require_not_suspended(request.participant, rules.day_ahead)
    if request.participant == rules.day_ahead.transfer_agent:
        reason = f"{request.participant} is the transfer agent, and may not offer"
        raise rules.day_ahead.error("transfer-agent", reason, "participant")


def _standing(
    state: DayAheadState, request: Request, rules: Rules, *, whole_side: bool
) -> StandingOffer:
    """What the request builds on, provided that its sender may change that now."""
    check_gate(request.day, state.time_of(request), state.session(request.day).closes_ms, rules)
    zone = request.zone or rules.market.zone
    check_zone(zone, "zone", rules)
    by_operator = request.sender != request.participant
    if by_operator and rules.day_ahead.operator_whole_side and not whole_side:
        reason = "the operator may only replace or cancel a participant's whole side"
        raise rules.day_ahead.error("whole-side-only", reason, "participant")
    nothing = StandingOffer(
        participant=request.participant, day=request.day, zone=zone, side=request.side, version=0
    )
    standing = state.offers.get(nothing.key, nothing)
    return standing.but(steps=(), blocks=()) if whole_side else standing


def _others(state: DayAheadState, offer: StandingOffer, rules: Rules) -> list[StandingOffer]:
    """The participant's offers for that day on the other side and in other zones."""
    keys = (offer.but(side=side, zone=zone).key for side in Side for zone in zones_of(rules))
    return [state.offers[key] for key in keys if key != offer.key and key in state.offers]


def _revocable(state: DayAheadState, participant: str) -> list[StandingOffer]:
    """A participant's offers whose gate is still open.

    After the gate an offer is firm (OPCOM day-ahead procedure, 6.1.12 and 6.3.42).
    """
    own = (offer for offer in state.offers.values() if offer.participant == participant)
    return [
        offer
        for offer in sorted(own, key=lambda offer: offer.key)
        if (offer.steps or offer.blocks) and state.now < state.gate(offer.day)
    ]


def _without(offer: StandingOffer, intervals: set[int], block_ids: set[str]) -> StandingOffer:
    return offer.but(
        steps=tuple(step for step in offer.steps if intervals.isdisjoint(step.intervals)),
        blocks=tuple(block for block in offer.blocks if block.order_id not in block_ids),
    )


def _change(
    state: DayAheadState,
    request: Request,
    offer: StandingOffer,
    block_fields: Mapping[str, str],
    rules: Rules,
) -> Iterator[Message]:
    check_families(offer.blocks, block_fields, rules.day_ahead)
    if breaches := state.session(offer.day).breaches:
        before = state.offers.get(offer.key, offer.but(steps=(), blocks=()))
        at_gate = state.offers_at_gate.setdefault(offer.key, before)
        check_change(at_gate, offer, breaches, scale_of(state, offer.day), rules.day_ahead)
    return _store(state, offer, request)


def _store(
    state: DayAheadState, offer: StandingOffer, request: Request | None = None
) -> Iterator[Message]:
    """Store an offer as a new version, and move its guarantee (ANRE 283/2020, 100, 109, 149)."""
    rules = state.rulebook.on(offer.day).day_ahead
    costs = state.costs(offer.participant, offer.day)
    more_cents = reserve_for(offer, rules, costs) - offer.reserved_cents
    if request:
        state.standings.require_free(offer.participant, more_cents, rules, "")
    yield state.offers.put(
        offer.but(
            version=offer.version + 1,
            reserved_cents=offer.reserved_cents + more_cents,
            sender=request.sender if request else "",
            submission_id=request.submission_id if request else "",
            changed_ms=request.received_ms if request else state.now,
            reason="" if request else offer.reason,
        )
    )
    if more_cents:
        yield state.standings.move(offer.participant, reserved=more_cents)
