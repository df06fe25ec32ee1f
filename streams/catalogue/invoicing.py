"""Invoicing's topics."""

from schemas.messages.registry import (
    ParticipantEntry,
)
from schemas.messages.settlement import (
    Invoice,
    Statement,
)
from schemas.messages.standing import Payment, RecordPayment
from streams.catalogue.entry import OPERATORS, StageTopics, journal

INVOICES = journal("invoices", (Invoice,), "number", "invoicing", OPERATORS)

TOPICS = StageTopics(
    "invoicing",
    reads=(Statement, RecordPayment, ParticipantEntry),
    sources=("gateway", "registry", "settlement"),
    results=(INVOICES,),
    private=(Invoice, Payment),
)
