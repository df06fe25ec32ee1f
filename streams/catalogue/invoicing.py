"""Invoicing's topics."""

from schemas.messages.base import Complete, NewDay
from schemas.messages.charges import DailyAmounts
from schemas.messages.disputes import CorrectNote, DecideDispute, Dispute, RaiseDispute
from schemas.messages.invoicing import Billing, DailyNote, Invoice
from schemas.messages.payments import (
    BalancingGuaranteeCall,
    CallBalancingGuarantee,
    GuaranteeCall,
    LedgerEntry,
    MonthlyNetting,
    PaymentOrder,
    RecordPayment,
    RefuseDebit,
)
from schemas.messages.priority import SupportRun, SupportStatement
from schemas.messages.registrations import BalancingGuarantee
from schemas.messages.registry import ParticipantEntry
from schemas.messages.settlement import SettlementRun, Statement
from schemas.messages.standing import Guarantee, Payment
from schemas.messages.trades import Trade
from streams.catalogue.entry import OPERATORS, StageTopics, journal

_STAGE = "invoicing"
_MONEY = (PaymentOrder, GuaranteeCall, MonthlyNetting, BalancingGuaranteeCall)

NOTES = journal("notes", (DailyNote,), "day/market/participant", _STAGE, OPERATORS)
INVOICES = journal("invoices", (Invoice, Billing), "number, or month/operator", _STAGE, OPERATORS)
PAYMENTS = journal("payments", _MONEY, "reference", _STAGE, OPERATORS)
DISPUTES = journal("disputes", (Dispute,), "document", _STAGE, OPERATORS)
LEDGER = journal("ledger", (LedgerEntry,), "reference", _STAGE, OPERATORS)

TOPICS = StageTopics(
    _STAGE,
    reads=(
        RecordPayment,
        RefuseDebit,
        RaiseDispute,
        DecideDispute,
        CorrectNote,
        Trade,
        DailyAmounts,
        Statement,
        SettlementRun,
        SupportStatement,
        SupportRun,
        Guarantee,
        NewDay,
        Complete,
        ParticipantEntry,
        CallBalancingGuarantee,
        BalancingGuarantee,
    ),
    sources=("gateway", "registry", "day-ahead", "intraday", "settlement", "priority"),
    results=(NOTES, INVOICES, PAYMENTS, DISPUTES, LEDGER),
    private=(DailyNote, Invoice, *_MONEY, Payment, Dispute),
)
