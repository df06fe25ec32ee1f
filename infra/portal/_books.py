"""Disputes, payment orders and the ledger, each for those whom it concerns.

The transmission operator also trades, so it sees its own books and never the exchange's
(ANRE 283/2020, point 729).
"""

from collections.abc import Iterator
from datetime import timedelta

from infra.access.holders import OVERSEERS, SIGNED_IN, Clearance, Holder
from infra.portal.mirror import Query
from infra.portal.routing import Call, Route
from schemas.messages.disputes import Dispute
from schemas.messages.payments import LedgerEntry, PaymentOrder
from schemas.messages.terms import SYSTEM_OPERATOR
from streams.catalogue.invoicing import DISPUTES, LEDGER, PAYMENTS

_RECENT = timedelta(days=45)


def routes() -> Iterator[Route]:
    month = {"month": "Only this month, as YYYY-MM. Without it, payments are the open and recent."}
    lists = [
        ("disputes", _disputes, "The disputes that you raised or must decide, as they stand."),
        ("payments", _payments, "The payment orders that you pay, receive or keep, as they stand."),
        ("ledger", _ledger, "The entries in the books that you keep as an operator."),
    ]
    for path, handler, summary in lists:
        yield Route("GET", f"/api/{path}", handler, SIGNED_IN, summary, "invoicing", month)


def keeps(holder: Holder, operator: str) -> bool:
    """Whether an operator's books are the holder's to read. A central supplier keeps its own."""
    return (
        holder.clearance in OVERSEERS
        or operator == holder.code
        or (operator == SYSTEM_OPERATOR and holder.clearance is Clearance.TRANSMISSION_OPERATOR)
    )


def _concerns(holder: Holder, record: Dispute | PaymentOrder) -> bool:
    return record.participant == holder.code or keeps(holder, record.operator)


def _month(call: Call) -> str:
    return call.text("month") and call.month()


def _disputes(call: Call) -> list[Dispute]:
    """The disputes that concern the caller, without the documents accepted in silence."""
    query = Query(DISPUTES, period=_month(call), latest=True, above={"reason": ""})
    return [
        each for each in call.portal.mirror.select(Dispute, query) if _concerns(call.holder, each)
    ]


def _payments(call: Call) -> list[PaymentOrder]:
    """A month's payment orders or, without a month, those that are open or recent."""
    mirror, month = call.portal.mirror, _month(call)
    recent = call.portal.rulebook.day_of(call.portal.now) - _RECENT
    since = Query(PAYMENTS, latest=True, above={"due_on": month or str(recent)})
    found = [
        each for each in mirror.select(PaymentOrder, since) if str(each.due_on).startswith(month)
    ]
    if not month:
        still_open = Query(PAYMENTS, latest=True, above={"open_cents": 0})
        found[:0] = (
            each for each in mirror.select(PaymentOrder, still_open) if each.due_on <= recent
        )
    return [each for each in found if _concerns(call.holder, each)]


def _ledger(call: Call) -> list[LedgerEntry]:
    month = _month(call)
    return [
        entry
        for entry in call.portal.mirror.select(
            LedgerEntry, Query(LEDGER, above={"booked_on": month})
        )
        if entry.postings
        and str(entry.booked_on).startswith(month)
        and keeps(call.holder, entry.postings[0].account.partition("/")[0])
    ]
