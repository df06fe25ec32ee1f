"""Guarantees, which the registry passes on to the exchange's markets."""

from collections.abc import Iterable, Iterator

from schemas.messages.base import Message
from schemas.messages.standing import Guarantee, GuaranteeStatus, Payment, PostGuarantee
from schemas.messages.terms import MARKET_OPERATOR
from schemas.units import money_text
from services.registry.state import RegistryState


def post_guarantee(state: RegistryState, request: PostGuarantee) -> Iterator[Guarantee]:
    """Record a participant's guarantee for a market (ANRE 283/2020, points 146-148 and 196-198)."""
    rules = state.rules_at(request.received_ms).registry
    state.register.require_operator_for(request, rules)
    if request.amount_cents < (least_cents := _least_cents(state, request)):
        reason = (
            f"expected at least the {money_text(least_cents)} that covers unpaid trades of "
            f"{request.participant}, got {money_text(request.amount_cents)}"
        )
        raise rules.error("guarantee-in-use", reason, "amount_cents")
    yield Guarantee(
        participant=request.participant, market=request.market, amount_cents=request.amount_cents
    )


def take_status(state: RegistryState, status: GuaranteeStatus) -> Iterable[Message]:
    """What open orders reserve is the market's own affair."""
    known, status = state.standings[status.market].guarantees, status.but(reserved_cents=0)
    if known.get(status.key) != status:
        known[status.key] = status
    return ()


def take_payment(state: RegistryState, payment: Payment) -> Iterable[Message]:
    """Ahead of the market's word, so that a guarantee can be lowered as soon as all is paid."""
    if payment.participant in (standings := state.standings[payment.market]).guarantees:
        standings.take(payment)
    return ()


def _least_cents(state: RegistryState, request: PostGuarantee) -> int:
    """The least to which a guarantee may be lowered.

    A market that ran on an earlier release may not have said yet. Then its unpaid orders count.
    """
    if status := state.standings[request.market].guarantees.get(request.participant):
        return status.least_cents
    orders = state.orders.under(request.participant, MARKET_OPERATOR)
    return sum(order.secured_cents for order in orders if order.market is request.market)
