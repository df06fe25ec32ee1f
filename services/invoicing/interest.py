"""Interest on money that came late or must go back (ANRE 283/2020, points 713-715)."""

from collections.abc import Iterator
from datetime import date

from schemas.calendar import ONE_DAY, month_of
from schemas.messages.base import Message
from schemas.messages.charges import Charge
from schemas.messages.invoicing import Accrual, Invoice, InvoiceLine
from schemas.messages.payments import PaymentOrder
from schemas.units import money_text, rounded
from services.invoicing.invoices import issue, new_invoice
from services.invoicing.state import InvoicingState

DAYS_A_YEAR = 365


def interest_on_delay(
    state: InvoicingState, order: PaymentOrder, cents: int, paid_on: date, today: date
) -> Iterator[Message]:
    """From the first working day after the due date, through the day of payment (point 714)."""
    if order.bears_interest:
        first = state.rulebook.on(order.due_on).working_days.shift(order.due_on, 1)
        signed = cents if order.amount_cents > 0 else -cents
        about = f"paid late on {order.reference}"
        yield from _charge(state, order, signed, first, paid_on, about, today)


def interest_on_refund(
    state: InvoicingState, accrual: Accrual, invoice: Invoice
) -> Iterator[Message]:
    """From the working day after it was paid, until the eve of its return (point 715)."""
    refund_cents = accrual.amount_cents - accrual.billed_cents
    if accrual.upheld and accrual.paid_on and refund_cents > 0:
        days = state.rulebook.on(accrual.paid_on).working_days
        first, last = days.shift(accrual.paid_on, 1), days.shift(invoice.due_on, -1)
        about = f"returned by {invoice.number}"
        yield from _charge(state, accrual, refund_cents, first, last, about, invoice.issued_on)


def _charge(
    state: InvoicingState,
    between: PaymentOrder | Accrual,
    cents: int,
    first: date,
    last: date,
    about: str,
    today: date,
) -> Iterator[Message]:
    """Interest bears no tax."""
    rate, days = state.rulebook.on(first).invoicing.yearly_interest, (last + ONE_DAY - first).days
    if days > 0 and (interest_cents := rounded(cents * rate * days / DAYS_A_YEAR)):
        line = InvoiceLine(
            month=month_of(today),
            description=(
                f"Interest on {money_text(abs(cents))} {about}: {days} days from {first} "
                f"at {money_text(rounded(rate * 10_000))} % a year"
            ),
            energy_wh=0,
            net_cents=interest_cents,
            tax_rate_ppm=0,
            tax_cents=0,
        )
        sides = between.operator, between.participant
        yield from issue(
            state, new_invoice(state, *sides, Charge.INTEREST, line.month, [line], today)
        )
