"""Binds the invoicing rules to the messages of their topic."""

from schemas.messages.settlement import Statement
from schemas.messages.standing import RecordPayment
from services.invoicing.invoices import InvoicingState, issue_invoices
from services.invoicing.payments import record_payment
from streams.runner import service
from streams.stage import Stage

STAGE = Stage(
    "invoicing", InvoicingState, {Statement: issue_invoices, RecordPayment: record_payment}
)
serve = service(STAGE)
