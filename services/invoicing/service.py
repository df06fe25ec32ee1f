"""Binds the invoicing rules to the messages of their topic."""

from collections.abc import Iterator

from schemas.messages.base import Complete, Message, NewDay
from schemas.messages.charges import DailyAmounts
from schemas.messages.disputes import CorrectNote, DecideDispute, RaiseDispute
from schemas.messages.payments import CallBalancingGuarantee, RecordPayment, RefuseDebit
from schemas.messages.priority import SupportRun, SupportStatement
from schemas.messages.registrations import BalancingGuarantee
from schemas.messages.settlement import SettlementRun, Statement
from schemas.messages.standing import Guarantee
from schemas.messages.trades import Trade
from services.invoicing.billing import (
    bill_exchange,
    forget_billed,
    take_daily_amounts,
    take_run,
    take_statement,
    take_support,
    take_support_run,
)
from services.invoicing.deadlines import accept_in_silence
from services.invoicing.disputes import correct_note, decide_dispute, raise_dispute
from services.invoicing.notes import issue_notes, take_trade
from services.invoicing.payments import (
    call_guarantee,
    record_payment,
    refuse_debit,
    take_balancing_guarantee,
    take_guarantee,
)
from services.invoicing.state import InvoicingState
from streams.runner import service
from streams.stage import Stage


def pass_time(state: InvoicingState, news: NewDay | Complete) -> Iterator[Message]:
    yield from issue_notes(state)
    yield from bill_exchange(state)
    if isinstance(news, NewDay):
        yield from accept_in_silence(state)
        forget_billed(state)


STAGE = Stage(
    "invoicing",
    InvoicingState,
    {
        Trade: take_trade,
        DailyAmounts: take_daily_amounts,
        Statement: take_statement,
        SettlementRun: take_run,
        SupportStatement: take_support,
        SupportRun: take_support_run,
        Guarantee: take_guarantee,
        RecordPayment: record_payment,
        RefuseDebit: refuse_debit,
        BalancingGuarantee: take_balancing_guarantee,
        CallBalancingGuarantee: call_guarantee,
        RaiseDispute: raise_dispute,
        DecideDispute: decide_dispute,
        CorrectNote: correct_note,
        NewDay: pass_time,
        Complete: pass_time,
    },
)
serve = service(STAGE)
