"""Guarantees, which the registry passes on to the exchange's markets."""

from collections.abc import Iterator

from schemas.messages.standing import Guarantee, PostGuarantee
from streams.state import State


def post_guarantee(state: State, request: PostGuarantee) -> Iterator[Guarantee]:
    """ANRE 283/2020, points 146, 147, 196 and 197."""
    state.register.require_operator_for(request, state.rules_at(request.received_ms).registry)
    yield Guarantee(
        participant=request.participant, market=request.market, amount_cents=request.amount_cents
    )
