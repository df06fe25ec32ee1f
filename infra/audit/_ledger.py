"""Each document is ordered for payment once, and each operator's books close to the cent."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date
from typing import Any

from infra.audit._figures import differences, money
from infra.audit._invoices import counterparty
from infra.audit._journals import Finding, Journals, Row
from schemas.messages.invoicing import DailyNote, Invoice
from schemas.messages.payments import (
    BalancingGuaranteeCall,
    GuaranteeCall,
    LedgerEntry,
    MonthlyNetting,
    PaymentOrder,
    RecordPayment,
)
from schemas.messages.terms import MARKET_OPERATOR


def _by_reference(rows: list[Row[Any]]) -> defaultdict[str, list[Row[Any]]]:
    found: defaultdict[str, list[Row[Any]]] = defaultdict(list)
    for row in rows:
        found[row.message.reference].append(row)
    return found


def _money_moved(journals: Journals) -> defaultdict[str, list[Row[Any]]]:
    """Payments that the operator recorded, and calls on guarantees."""
    calls = (journals.of("payments", kind) for kind in (GuaranteeCall, BalancingGuaranteeCall))
    return _by_reference(
        [*journals.taken("invoicing", RecordPayment), *(r for c in calls for r in c)]
    )


def payment_orders(journals: Journals) -> Iterator[Finding]:
    """Check the payment orders (ANRE 283/2020, points 653, 654, 657 and 697)."""
    documents: dict[str, tuple[str, int, Row[Any]]] = {}
    noted: Counter[str] = Counter()
    for note in journals.of("notes", DailyNote):
        total_cents, key = note.message.total_cents, note.message.key
        documents[note.message.number] = note.message.participant, total_cents - noted[key], note
        noted[key] = total_cents
    for invoice in journals.of("invoices", Invoice):
        participant, sign = counterparty(invoice.message)
        if not invoice.message.prepaid:
            documents[invoice.message.key] = (
                participant,
                sign * invoice.message.total_cents,
                invoice,
            )
    for netting in journals.of("payments", MonthlyNetting):
        left_cents = netting.message.invoiced_cents - netting.message.ordered_cents
        documents[netting.message.key] = netting.message.participant, left_cents, netting
    orders, moved = _by_reference(journals.of("payments", PaymentOrder)), _money_moved(journals)
    for reference in dict.fromkeys([*documents, *orders]):
        participant, cents, source = documents.get(reference, ("nobody", 0, None))
        versions = [row.message for row in orders[reference]]
        rows = [*filter(None, [source]), *orders[reference], *moved[reference]]
        day = versions[0].send_on if versions else None
        if {(each.participant, each.amount_cents) for each in versions} != (
            {(participant, cents)} if cents else set()
        ):
            yield Finding(
                day, f"{reference} is not ordered as {money(cents)} for {participant}", rows
            )
        elif versions:
            open_cents = abs(cents) - sum(row.message.amount_cents for row in moved[reference])
            if (versions[0].open_cents, versions[-1].open_cents) != (abs(cents), open_cents):
                text = (
                    f"{reference} is not open for the {money(open_cents)} that its payments leave"
                )
                yield Finding(day, text, rows)
    yield from _nettings(journals)


def _nettings(journals: Journals) -> Iterator[Finding]:
    """Check that the orders to pay, with their netting, equal what was invoiced (point 657)."""
    invoices: defaultdict[tuple[str, str], list[Row[Invoice]]] = defaultdict(list)
    for row in journals.of("invoices", Invoice):
        if row.message.prepaid:
            invoices[row.message.month, counterparty(row.message)[0]].append(row)
    waiting: defaultdict[str, list[Row[PaymentOrder]]] = defaultdict(list)
    seen: set[str] = set()
    for entry in journals.topics.get("payments", ()):
        message = entry.message
        if isinstance(message, PaymentOrder) and message.market and message.key not in seen:
            seen.add(message.key)
            waiting[message.participant].append(entry)
        elif isinstance(message, MonthlyNetting):
            own, billed = waiting[message.participant], invoices[message.month, message.participant]
            # A note's number begins with its delivery day.
            orders = [row for row in own if row.message.reference[:7] <= message.month]
            own[:] = [row for row in own if row.message.reference[:7] > message.month]
            invoiced = sum(counterparty(r.message)[1] * r.message.total_cents for r in billed)
            ordered = sum(row.message.amount_cents for row in orders)
            if (message.invoiced_cents, message.ordered_cents) != (invoiced, ordered):
                text = (
                    f"{message.key} does not set the {money(invoiced)} that {MARKET_OPERATOR} "
                    f"invoiced against the {money(ordered)} that it ordered"
                )
                yield Finding(
                    date.fromisoformat(f"{message.month}-01"), text, [entry, *billed, *orders]
                )


def books(journals: Journals) -> Iterator[Finding]:
    """Check that each reference has the postings of its invoice and its payments, and no more."""
    expected: defaultdict[str, Counter[str]] = defaultdict(Counter)
    sources = _money_moved(journals)
    for reference, row in journals.latest("payments", PaymentOrder).items():
        order = row.message
        paid_cents = sum(each.message.amount_cents for each in sources[reference])
        paid_out = paid_cents if order.amount_cents > 0 else -paid_cents
        expected[reference][f"{order.operator}/participants/{order.participant}"] += paid_out
        expected[reference][f"{order.operator}/bank"] -= paid_out
    for billed in journals.of("invoices", Invoice):
        invoice, (participant, sign) = billed.message, counterparty(billed.message)
        postings = expected[invoice.key]
        postings[f"{invoice.operator}/participants/{participant}"] -= sign * invoice.total_cents
        postings[f"{invoice.operator}/charges/{invoice.charge}"] += sign * invoice.net_cents
        postings[f"{invoice.operator}/tax"] += sign * invoice.tax_cents
        sources[invoice.key].append(billed)
    entries = _by_reference(journals.of("ledger", LedgerEntry))
    for reference in dict.fromkeys([*expected, *entries]):
        booked: Counter[str] = Counter()
        for posting in (posting for row in entries[reference] for posting in row.message.postings):
            booked[posting.account] += posting.amount_cents
        day = max((row.message.booked_on for row in entries[reference]), default=None)
        for account, found, due in differences(booked, expected[reference]):
            text = (
                f"{account} has {money(found)} under {reference}; the documents give {money(due)}"
            )
            yield Finding(day, text, [*entries[reference], *sources[reference]])
