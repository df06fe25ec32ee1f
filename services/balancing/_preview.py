"""What a need would activate and cost, with nothing ordered."""

from collections.abc import Iterable
from datetime import date

from schemas.messages.base import Message
from schemas.messages.dispatch import (
    Activation,
    BalancingNeed,
    NeedPreview,
    NeedResult,
    ServiceInstruction,
)
from schemas.units import value_of
from services.balancing.needs import meet_need
from services.balancing.state import BalancingState


def take_need(state: BalancingState, need: BalancingNeed) -> Iterable[Message]:
    return [_preview(state, need)] if need.trial else meet_need(state, need)


def _preview(state: BalancingState, need: BalancingNeed) -> NeedPreview:
    checkpoint = state.checkpoint()
    caused = list(meet_need(state, need))
    [result] = (each for each in caused if isinstance(each, NeedResult))
    days = {each.day for each in result.intervals}
    cents_with_it = _cost_cents(state, days)
    state.undo(checkpoint)
    return NeedPreview(
        need_id=need.submission_id,
        requester=need.participant,
        intervals=result.intervals,
        activations=tuple(each for each in caused if isinstance(each, Activation)),
        services=tuple(each for each in caused if isinstance(each, ServiceInstruction)),
        cost_cents=cents_with_it - _cost_cents(state, days),
    )


def _cost_cents(state: BalancingState, days: set[date]) -> int:
    """Of all that is ordered, since a marginal price also moves the trades made before."""
    return sum(
        sum(t.direction.sign * value_of(t.price_cents, t.ordered_wh) for t in energy.trades)
        + sum(service.price_cents for service in energy.services)
        for day in days
        for energy in state.energy_on(day)
    )
