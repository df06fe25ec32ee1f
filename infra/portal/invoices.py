"""Invoices, as documents and down to the explanation of each line."""

from collections.abc import Iterator
from datetime import date
from functools import partial
from mimetypes import guess_type

from aiohttp import web

from infra.access.holders import OVERSEERS, SIGNED_IN, Clearance
from infra.archive import Archive
from infra.explain import explain_invoice, item_fields
from infra.portal.mirror import Mirror, Query
from infra.portal.refusal import not_found
from infra.portal.routing import Call, Route, as_file
from schemas.files.sheets import XLSX
from schemas.messages import MESSAGES
from schemas.messages.base import Message
from schemas.messages.invoicing import Invoice
from schemas.messages.payments import PaymentMethod, PaymentOrder
from schemas.messages.terms import SYSTEM_OPERATOR
from streams.catalogue.invoicing import INVOICES, PAYMENTS
from streams.topic import Topic


def routes() -> Iterator[Route]:
    month = {"month": "Only this month, as YYYY-MM."}
    summary = "The invoices that you issued or must pay, and what is open; for overseers, all."
    yield Route("GET", "/api/invoices", _list, SIGNED_IN, summary, "invoicing", month)
    summary = "An invoice and the amounts that add up to it, each with its formula and article."
    form = {"format": "json, pdf, csv, xlsx, or xml for UBL."}
    yield Route("GET", "/api/invoices/{number}", _one, SIGNED_IN, summary, "invoicing", form)


def _may_see(call: Call, invoice: Invoice) -> bool:
    clearance = call.holder.clearance
    return (
        clearance in OVERSEERS
        or call.holder.code in (invoice.issuer.code, invoice.payer.code)
        or (clearance is Clearance.TRANSMISSION_OPERATOR and invoice.operator == SYSTEM_OPERATOR)
    )


def _fields(invoice: Invoice) -> dict[str, object]:
    return {"number": invoice.number, "participant": invoice.participant, **dict(invoice)}


def _list(call: Call) -> list[dict[str, object]]:
    invoices = call.portal.mirror.read(INVOICES, Invoice, call.text("month") and call.month())
    transfers = call.portal.mirror.latest(PAYMENTS, PaymentOrder, method=PaymentMethod.TRANSFER)
    orders = {each.reference: each for each in transfers}
    today = call.portal.rulebook.day_of(call.portal.now)
    return [
        _fields(invoice) | _payment(invoice, orders.get(invoice.number), today)
        for invoice in invoices
        if _may_see(call, invoice)
    ]


def _payment(invoice: Invoice, order: PaymentOrder | None, today: date) -> dict[str, object]:
    """An invoice's status, and how much of it is unpaid.

    The exchange's invoices have no order of their own: they are paid on the daily notes.
    """
    unpaid_cents = order.open_cents if order else abs(invoice.total_cents)
    open_cents = 0 if invoice.prepaid else unpaid_cents
    if not open_cents:
        status = "prepaid" if invoice.prepaid else "paid"
    else:
        status = "overdue" if invoice.due_on < today else "due"
    return {"status": status, "open_cents": open_cents}


def _one(call: Call) -> dict[str, object] | web.Response:
    ending = call.choice("format", "json", "pdf", "csv", "xlsx", "xml")
    mirror, number = call.portal.mirror, call.text("number")
    found = [each for each in _find(mirror, INVOICES, number) if each.key == number]
    # Another's invoice gets the same reply as none, so that numbers tell nothing.
    if not (found and isinstance(invoice := found[0], Invoice) and _may_see(call, invoice)):
        raise not_found(f"invoice {number!r} of yours")
    items = explain_invoice(archive_of(call), invoice)
    from schemas.files.invoices import FORMATS  # Its libraries would slow every start.
    from schemas.files.invoices._document import shortcomings

    if ending == "json":
        explained = [item_fields(item) for item in items]
        return {**_fields(invoice), "incomplete": shortcomings(invoice), "items": explained}
    name = f"{number}.{ending}"
    return as_file(FORMATS[f".{ending}"](invoice, items), name, guess_type(name)[0] or XLSX)


def archive_of(call: Call) -> Archive:
    return Archive(partial(_find, call.portal.mirror))


def _find(mirror: Mirror, topic: Topic, text: str) -> list[Message]:
    found = mirror.find(Query(topic, key_contains=text))
    return [MESSAGES[stored.type].model_validate_json(stored.json) for stored in found]
