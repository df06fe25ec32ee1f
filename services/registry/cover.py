"""Watching a party's guarantee against what its imbalances cost.

ANRE 283/2020, points 479(1) and 641-644. It rests on estimates, so it only warns.
"""

from collections.abc import Iterator
from datetime import date
from fractions import Fraction

from schemas._tax import tax_on
from schemas.calendar import month_of
from schemas.messages.base import Message
from schemas.messages.charges import Charge
from schemas.messages.estimates import ImbalanceEstimate
from schemas.messages.invoicing import Billing
from schemas.messages.payments import BalancingGuaranteeCall, PaymentOrder
from schemas.messages.registrations import (
    BalancingGuarantee,
    CoverLevel,
    GuaranteeCover,
    PostBalancingGuarantee,
    RunningCost,
)
from schemas.messages.registry import Role
from schemas.messages.terms import SYSTEM_OPERATOR, Admission
from schemas.units import rounded
from services.registry.state import RegistryState


def post_cover(state: RegistryState, request: PostBalancingGuarantee) -> Iterator[Message]:
    today, party = state.require_keeper(request, Admission.RESPONSIBILITY), request.holder
    state.registration(party, Admission.RESPONSIBILITY, today)
    posted = GuaranteeCover(copy_for=party, party=party, posted_cents=request.amount_cents)
    terms = request.model_dump(include={"amount_cents", "size_limit_kw"})
    yield state.guarantees.put(BalancingGuarantee(party=party, **terms))
    yield from _tell(state, state.covers.put(_measure(state, posted, today)), today)


def pass_on_covers(state: RegistryState) -> Iterator[BalancingGuarantee]:
    """Version 0.1.0 kept a guarantee to itself, and invoicing must know it to call it."""
    for party in sorted(state.covers.keys() - state.guarantees.keys()):
        cents = state.covers[party].posted_cents
        yield state.guarantees.put(BalancingGuarantee(party=party, amount_cents=cents))


def release_cover(state: RegistryState, party: str, today: date) -> Iterator[Message]:
    if state.guarantees.pop(party, None):
        yield BalancingGuarantee(party=party, amount_cents=0)
    if state.covers.pop(party, None):
        yield from _tell(state, GuaranteeCover(copy_for=party, party=party, posted_cents=0), today)


def take_call(state: RegistryState, call: BalancingGuaranteeCall) -> Iterator[GuaranteeCover]:
    """The debt falls with the guarantee at once, so that no warning comes between the two."""
    key = f"{call.participant}/{SYSTEM_OPERATOR}/{call.reference}"
    if order := state.orders.get(key):
        state.orders[key] = order.but(open_cents=order.open_cents - call.amount_cents)
    if cover := state.covers.get(call.participant):
        today = state.rulebook.day_of(state.now)
        cover = cover.but(posted_cents=max(0, cover.posted_cents - call.amount_cents))
        yield from _tell(state, state.covers.put(_measure(state, cover, today)), today)


def take_estimate(state: RegistryState, estimate: ImbalanceEstimate) -> Iterator[GuaranteeCover]:
    """Note a party's estimated imbalance.

    The latest for each day is kept, so a repeat changes nothing.
    """
    is_billed = month_of(estimate.day) <= state.billed_through(SYSTEM_OPERATOR)
    if estimate.amount_cents is not None and not is_billed:
        cents = -sum(estimate.amount_cents)
        cost = RunningCost(party=estimate.party, day=estimate.day, cost_cents=cents)
        if state.costs.get(cost.key) != cost:
            yield from _watch(state, state.costs.put(cost).party)


def take_order(state: RegistryState, order: PaymentOrder) -> Iterator[GuaranteeCover]:
    key = f"{order.participant}/{order.operator}/{order.reference}"
    if order.open_cents:
        state.orders[key] = order
    else:
        state.orders.pop(key, None)
    # A new invoice waits for its billing, which takes the same amount out of the estimates.
    if order.operator == SYSTEM_OPERATOR and order.open_cents < abs(order.amount_cents):
        yield from _watch(state, order.participant)


def take_billing(state: RegistryState, billing: Billing) -> Iterator[GuaranteeCover]:
    if billing.month > state.billed_through(billing.operator):
        state.billings[billing.operator] = billing
    if billing.operator == SYSTEM_OPERATOR:
        state.costs.discard(lambda cost: month_of(cost.day) <= billing.month)
        for party in sorted(state.covers):
            yield from _watch(state, party)


def _watch(state: RegistryState, party: str) -> Iterator[GuaranteeCover]:
    if told := state.covers.get(party):
        today = state.rulebook.day_of(state.now)
        if (cover := _measure(state, told, today)).level is not told.level:
            yield from _tell(state, state.covers.put(cover), today)


def _measure(state: RegistryState, cover: GuaranteeCover, today: date) -> GuaranteeCover:
    rules, costs = state.rulebook.on(today), state.costs.under(cover.party)
    orders = state.orders.under(cover.party, SYSTEM_OPERATOR)
    unpaid_cents = sum(order.open_cents for order in orders if order.amount_cents < 0)
    running_cents = max(0, rounded(sum((_with_tax(state, cost) for cost in costs), Fraction())))
    used_cents, level = unpaid_cents + running_cents, CoverLevel.COVERED
    free_cents = max(0, cover.posted_cents - used_cents)
    days_left = free_cents * len(costs) // running_cents if running_cents else None
    if used_cents > cover.posted_cents:
        level = CoverLevel.EXHAUSTED
    elif used_cents > cover.posted_cents * rules.registry.guarantee_warning_share or (
        days_left is not None and days_left < rules.registry.guarantee_warning_days
    ):
        level = CoverLevel.RUNNING_OUT
    return cover.but(
        unpaid_cents=unpaid_cents, running_cents=running_cents, days_left=days_left, level=level
    )


def _with_tax(state: RegistryState, cost: RunningCost) -> Fraction:
    charge = Charge.DEFICIT if cost.cost_cents > 0 else Charge.SURPLUS
    rules = state.rulebook.on(cost.day)
    tax = tax_on(charge, SYSTEM_OPERATOR, cost.party, cost.day, state.register, rules)
    return cost.cost_cents * (1 + Fraction(tax.rate_ppm, 1_000_000))


def _tell(state: RegistryState, cover: GuaranteeCover, today: date) -> Iterator[GuaranteeCover]:
    for code in sorted({cover.party, *state.register.with_role(Role.TRANSMISSION_OPERATOR, today)}):
        yield cover.but(copy_for=code)
