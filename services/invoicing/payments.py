"""Money that has moved, and debits that failed (ANRE 283/2020, points 148, 198, 653 and 654)."""

from collections.abc import Iterator
from datetime import date

from schemas.calendar import ONE_DAY
from schemas.messages.base import Message
from schemas.messages.payments import (
    BalancingGuaranteeCall,
    CallBalancingGuarantee,
    GuaranteeCall,
    PaymentMethod,
    PaymentOrder,
    RecordPayment,
    RefuseDebit,
)
from schemas.messages.registrations import BalancingGuarantee
from schemas.messages.standing import Guarantee, Payment
from schemas.messages.terms import SYSTEM_OPERATOR
from schemas.rulebooks.sections import Section
from schemas.units import money_text
from services.invoicing.deadlines import require_issuer
from services.invoicing.interest import interest_on_delay
from services.invoicing.ledger import book_payment
from services.invoicing.state import InvoicingState


def take_guarantee(state: InvoicingState, guarantee: Guarantee) -> list[Message]:
    state.guarantees[f"{guarantee.market}/{guarantee.participant}"] = guarantee
    return []


def record_payment(state: InvoicingState, request: RecordPayment) -> Iterator[Message]:
    today = state.rulebook.day_of(request.received_ms)
    rules, paid_on = state.rulebook.on(today).invoicing, request.paid_on or today
    order = _open_order(state, request, rules)
    if request.amount_cents > order.open_cents:
        amounts = f"{money_text(order.open_cents)}, got {money_text(request.amount_cents)}"
        raise rules.error("overpaid", f"expected at most the open {amounts}", "amount_cents")
    if paid_on > today:
        raise rules.error("not-yet-paid", f"expected a day up to {today}, got {paid_on}", "paid_on")
    if paid_on < (first := _first_owed_on(state, order)):
        reason = f"{order.reference} was not owed before {first}, got {paid_on}"
        raise rules.error("not-yet-paid", reason, "paid_on")
    yield book_payment(order, request.amount_cents, paid_on, "payment")
    yield from _settle(state, order, request.amount_cents, paid_on, called_cents=0)
    yield from interest_on_delay(state, order, request.amount_cents, paid_on, today)


def _first_owed_on(state: InvoicingState, order: PaymentOrder) -> date:
    """The exchange's orders fall due on the second banking day, counted from their issue."""
    if order.method is PaymentMethod.TRANSFER:
        return order.send_on
    return state.rulebook.on(order.send_on).working_days.shift(order.due_on, -2) + ONE_DAY


def refuse_debit(state: InvoicingState, request: RefuseDebit) -> Iterator[Message]:
    """Record a debit that the bank refused.

    The guarantee pays as far as it goes, and the rest stays owed.
    """
    today = state.rulebook.day_of(request.received_ms)
    rules = state.rulebook.on(today).invoicing
    order = _open_order(state, request, rules)
    if order.method is not PaymentMethod.DIRECT_DEBIT:
        reason = f"expected a direct debit, but {order.reference} is a {order.method}"
        raise rules.error("not-a-debit", reason, "reference")
    guarantee = state.guarantees.get(f"{order.market}/{order.participant}")
    called_cents = min(order.open_cents, guarantee.amount_cents) if guarantee else 0
    if guarantee and called_cents:
        take_guarantee(state, guarantee.but(amount_cents=guarantee.amount_cents - called_cents))
        yield GuaranteeCall(
            reference=order.reference,
            participant=order.participant,
            market=guarantee.market,
            amount_cents=called_cents,
            reason=request.reason,
        )
        yield book_payment(order, called_cents, today, "guarantee called")
    yield from _settle(state, order.but(refused=True), called_cents, today, called_cents)
    yield from interest_on_delay(state, order, called_cents, today, today)


def take_balancing_guarantee(state: InvoicingState, posted: BalancingGuarantee) -> list[Message]:
    state.balancing_guarantees.put(posted)
    return []


def call_guarantee(state: InvoicingState, request: CallBalancingGuarantee) -> Iterator[Message]:
    """Pay an overdue debt out of its debtor's guarantee (points 471, 644 and 717).

    Interest runs until the call, and the rest stays owed.
    """
    today = state.rulebook.day_of(request.received_ms)
    rules = state.rulebook.on(today).invoicing
    order = _open_order(state, request, rules)
    if order.operator != SYSTEM_OPERATOR or order.amount_cents > 0:
        reason = f"expected an invoice that is owed to {SYSTEM_OPERATOR}, got {order.reference}"
        raise rules.error("cannot-call", reason, "reference")
    if today <= order.due_on:
        reason = f"{order.reference} can be paid until {order.due_on}"
        raise rules.error("cannot-call", reason, "reference")
    posted = state.balancing_guarantees.get(order.participant)
    if posted is None or not (cents := min(order.open_cents, posted.amount_cents)):
        reason = f"{order.participant} has no balancing guarantee left"
        raise rules.error("cannot-call", reason, "reference")
    state.balancing_guarantees.put(posted.but(amount_cents=posted.amount_cents - cents))
    yield BalancingGuaranteeCall(
        reference=order.reference,
        participant=order.participant,
        amount_cents=cents,
        reason=request.reason,
    )
    yield book_payment(order, cents, today, "guarantee called")
    yield from _settle(state, order, cents, today, cents)
    yield from interest_on_delay(state, order, cents, today, today)


def _open_order(
    state: InvoicingState,
    request: RecordPayment | RefuseDebit | CallBalancingGuarantee,
    rules: Section,
) -> PaymentOrder:
    """Who asks is checked first, so that nobody learns of another's orders."""
    order = state.orders.get(request.reference)
    require_issuer(state, request, order.operator if order else None)
    if order is None:
        reason = f"there is no open payment order {request.reference!r}"
        raise rules.error("no-such-order", reason, "reference")
    return order


def _settle(
    state: InvoicingState, order: PaymentOrder, cents: int, paid_on: date, called_cents: int
) -> Iterator[Message]:
    """A part payment frees as much of the guarantee, and the last one all that is left."""
    open_cents = order.open_cents - cents
    freed_cents = min(cents, order.secured_cents) if open_cents else order.secured_cents
    yield state.orders.put(
        order.but(open_cents=open_cents, secured_cents=order.secured_cents - freed_cents)
    )
    if order.market and (freed_cents or called_cents):
        yield Payment(
            participant=order.participant,
            market=order.market,
            amount_cents=freed_cents,
            called_cents=called_cents,
        )
    if not open_cents:
        del state.orders[order.key]
        if order.method is PaymentMethod.TRANSFER:
            for accrual in state.accruals.under(order.operator, order.participant):
                if accrual.invoice == order.reference:
                    state.accruals.put(accrual.but(paid_on=paid_on))
