"""Each operator's books. A participant's account shows what it owes that operator."""

from collections.abc import Mapping
from datetime import date

from schemas.messages.invoicing import Invoice
from schemas.messages.payments import LedgerEntry, PaymentOrder, Posting


def book_invoice(invoice: Invoice) -> LedgerEntry:
    amounts = {
        f"participants/{invoice.participant}": -invoice.sign * invoice.total_cents,
        f"charges/{invoice.charge}": invoice.sign * invoice.net_cents,
        "tax": invoice.sign * invoice.tax_cents,
    }
    return _entry(invoice.operator, invoice.number, invoice.issued_on, "invoice", amounts)


def book_payment(order: PaymentOrder, cents: int, day: date, description: str) -> LedgerEntry:
    paid_out = cents if order.amount_cents > 0 else -cents
    amounts = {f"participants/{order.participant}": paid_out, "bank": -paid_out}
    return _entry(order.operator, order.reference, day, description, amounts)


def _entry(
    operator: str, reference: str, day: date, description: str, amounts: Mapping[str, int]
) -> LedgerEntry:
    postings = tuple(
        Posting(account=f"{operator}/{account}", amount_cents=cents)
        for account, cents in amounts.items()
        if cents
    )
    return LedgerEntry(
        reference=reference, booked_on=day, description=description, postings=postings
    )
