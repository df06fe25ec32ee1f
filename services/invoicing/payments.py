"""Money received for trades on the exchange."""

from collections.abc import Iterator

from schemas.messages.standing import Payment, RecordPayment
from streams.state import State


def record_payment(state: State, request: RecordPayment) -> Iterator[Payment]:
    """ANRE 283/2020, points 148 and 198."""
    state.register.require_operator_for(request, state.rules_at(request.received_ms).invoicing)
    yield Payment(
        participant=request.participant, market=request.market, amount_cents=request.amount_cents
    )
