"""Interest on money that came late or must go back (ANRE 283/2020, points 713-715)."""

from collections.abc import Iterator
from datetime import date
from fractions import Fraction
from itertools import groupby

from schemas.calendar import days_between, month_of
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
    """Charge interest on a late payment.

    It runs from the first working day after the due date, through the day of payment (point 714).
    """
    if order.bears_interest:
        first = state.rulebook.on(order.due_on).working_days.shift(order.due_on, 1)
        signed = cents if order.amount_cents > 0 else -cents
        about = f"paid late on {order.reference}"
        yield from _charge(state, order, signed, first, paid_on, about, today)


def interest_on_refund(
    state: InvoicingState, accrual: Accrual, invoice: Invoice
) -> Iterator[Message]:
    """Pay interest on what an upheld dispute returns.

    It runs from the working day after that was paid, until the eve of its return (point 715).
    """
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
    """Invoice the interest for a run of days.

    Each day takes that day's rate. The sum is rounded once, and bears no tax.
    """
    periods = list(_periods(state, first, last))
    interest = sum((cents * rate * days / DAYS_A_YEAR for _, days, rate in periods), Fraction())
    if interest_cents := rounded(interest):
        terms = (
            f"{days} days from {since} at {money_text(rounded(rate * 10_000))} % a year"
            for since, days, rate in periods
        )
        line = InvoiceLine(
            month=month_of(today),
            description=f"Interest on {money_text(abs(cents))} {about}: {', '.join(terms)}",
            energy_wh=0,
            net_cents=interest_cents,
            tax_rate_ppm=0,
            tax_cents=0,
        )
        sides = between.operator, between.participant
        yield from issue(
            state, new_invoice(state, *sides, Charge.INTEREST, line.month, [line], today)
        )


def _periods(
    state: InvoicingState, first: date, last: date
) -> Iterator[tuple[date, int, Fraction]]:
    """The first day, the length and the rate of each run of days with one rate."""
    every_day = days_between(first, last)
    for rate, run in groupby(every_day, lambda d: state.rulebook.on(d).invoicing.yearly_interest):
        days = list(run)
        yield days[0], len(days), rate
