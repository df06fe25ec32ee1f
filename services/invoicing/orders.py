"""Orders to pay, on banking days (ANRE 283/2020, points 653, 654, 678, 697 and 711)."""

from collections.abc import Iterator
from datetime import date

from schemas.calendar import ONE_DAY
from schemas.messages.base import Message
from schemas.messages.charges import Charge
from schemas.messages.invoicing import Invoice
from schemas.messages.payments import PaymentMethod, PaymentOrder
from schemas.messages.standing import Payment
from schemas.messages.terms import MARKET_OPERATOR, Market
from services.invoicing.state import InvoicingState


def order_for_exchange(
    state: InvoicingState,
    reference: str,
    participant: str,
    amount_cents: int,
    today: date,
    market: Market | None = None,
    secured_cents: int = 0,
) -> Iterator[Message]:
    """The payment order for an amount of the exchange.

    Debits go to the bank on the first banking day, and payments when those are collected.
    """
    days = state.rulebook.on(today).working_days
    send_on = days.shift(today - ONE_DAY, 1)
    due_on, is_debit = days.shift(send_on, 1), amount_cents < 0
    if amount_cents:
        yield state.orders.put(
            PaymentOrder(
                reference=reference,
                operator=MARKET_OPERATOR,
                participant=participant,
                method=PaymentMethod.DIRECT_DEBIT if is_debit else PaymentMethod.PAYMENT_ORDER,
                amount_cents=amount_cents,
                open_cents=abs(amount_cents),
                send_on=send_on if is_debit else due_on,
                due_on=due_on,
                market=market,
                secured_cents=secured_cents if is_debit else 0,
            )
        )
    if market and secured_cents and not is_debit:  # Its sales have paid for its purchases.
        yield Payment(participant=participant, market=market, amount_cents=secured_cents)


def order_for_invoice(state: InvoicingState, invoice: Invoice) -> Iterator[PaymentOrder]:
    if invoice.total_cents and not invoice.prepaid:
        yield state.orders.put(
            PaymentOrder(
                reference=invoice.number,
                operator=invoice.operator,
                participant=invoice.participant,
                method=PaymentMethod.TRANSFER,
                amount_cents=invoice.sign * invoice.total_cents,
                open_cents=invoice.total_cents,
                send_on=invoice.issued_on,
                due_on=invoice.due_on,
                bears_interest=invoice.charge is not Charge.INTEREST,
            )
        )
