"""Binds the invoicing rules to the messages of their topic."""

from schemas.messages.settlement import Statement
from services.invoicing.invoices import InvoicingState, issue_invoices
from streams.runner import service
from streams.stage import Stage

STAGE = Stage("invoicing", InvoicingState, {Statement: issue_invoices})
serve = service(STAGE)
