"""Offers against the size limit of their owner's party (ANRE 283/2020, point 642(3))."""

from collections.abc import Iterator

from schemas._size_limits import Commitment, Excess, quarters_of
from schemas.messages.day_ahead import DayAheadOffer, StandingOffer
from services.day_ahead.state import DayAheadState


def check_size(state: DayAheadState, request: DayAheadOffer, offer: StandingOffer) -> None:
    """Refuse an offer that would take its party over the size limit.

    `offer` is what would then stand.
    """
    over, rules = _excess(state, offer), state.rulebook.on(offer.day).day_ahead
    for _, interval, field in _places(request) if over else ():
        if interval in over:
            raise over[interval].error(interval, rules, field)


def oversized(state: DayAheadState, offer: StandingOffer) -> set[str]:
    """The ids of its steps and blocks that lie in an interval which is over the limit."""
    over = _excess(state, offer)
    return {order_id for order_id, interval, _ in _places(offer) if interval in over}


def _excess(state: DayAheadState, offer: StandingOffer) -> dict[int, Excess]:
    """How far an offer would take its party over the size limit, by interval.

    What is offered in another zone enters no position here.
    """
    rules = state.rulebook.on(offer.day)
    group = state.size_limits.group_of(offer.participant, offer.day, rules)
    if not group or offer.zone != rules.market.zone:
        return {}
    keys = (offer.but(participant=code).key for code in group if code != offer.participant)
    minutes = rules.day_ahead.minutes
    commitments = (
        Commitment(each.participant, quarters_of(interval, minutes), power_kw)
        for each in (offer, *(state.offers[key] for key in keys if key in state.offers))
        for interval, _, power_kw in each.pairs()
    )
    found = state.size_limits.excess(group, offer.day, offer.side, commitments, rules)
    return {
        quarter * 15 // minutes + 1: excess
        for (code, quarter), excess in found.items()
        if code == offer.participant
    }


def _places(offer: DayAheadOffer | StandingOffer) -> Iterator[tuple[str, int, str]]:
    """The order id, interval and field of every step, and of every block's legs."""
    for index, step in enumerate(offer.steps):
        for interval in step.intervals:
            yield step.order_id, interval, f"steps.{index}.power_kw"
    for index, block in enumerate(offer.blocks):
        for number, leg in enumerate(block.legs):
            yield block.order_id, leg.interval, f"blocks.{index}.legs.{number}.power_kw"
