"""Disputes, their outcomes and corrected notes. An invoice stays payable meanwhile.

ANRE 283/2020, points 712 and 718-725; OPCOM imbalance procedure, 19.
"""

from collections.abc import Iterator
from datetime import date

from schemas.messages.base import Message
from schemas.messages.charges import Charge
from schemas.messages.disputes import (
    CorrectNote,
    DecideDispute,
    Dispute,
    DisputeStatus,
    RaiseDispute,
)
from schemas.messages.invoicing import DailyNote, NoteLine
from schemas.messages.terms import MARKET_OPERATOR, Market
from schemas.register import require_operator
from schemas.rulebooks.sections import Section
from services.invoicing.deadlines import last_late_day, require_issuer
from services.invoicing.notes import issue_note
from services.invoicing.state import InvoicingState


def raise_dispute(state: InvoicingState, request: RaiseDispute) -> Iterator[Dispute]:
    today = state.rulebook.day_of(request.received_ms)
    rules, known = state.rulebook.on(today), state.disputes.get(request.document)
    known = known or _behind_invoice(state, request, rules.invoicing)
    error = rules.invoicing.error
    if known is None or known.participant != request.participant:
        reason = (
            f"{request.participant} has no recent invoice, note or statement {request.document!r}"
        )
        raise error("no-such-document", reason, "document")
    if known.status not in (DisputeStatus.UNDISPUTED, DisputeStatus.ACCEPTED):
        reason = f"the dispute of {known.document} is already {known.status}"
        raise error("already-disputed", reason, "document")
    if today > (last := max(known.due_on, last_late_day(state, known))):
        raise error("too-late", f"{known.document} could be disputed until {last}", "document")
    days = rules.invoicing.decision_working_days
    if known.operator == MARKET_OPERATOR:
        days = rules.invoicing.note_decision_working_days
    yield state.disputes.put(
        known.but(
            status=DisputeStatus.OPEN,
            due_on=rules.working_days.shift(today, days),
            late=today > known.due_on,
            invoice="" if request.document == known.document else request.document,
            **request.model_dump(include={"period", "item", "reason"}),
        )
    )


def _behind_invoice(state: InvoicingState, request: RaiseDispute, rules: Section) -> Dispute | None:
    """The statement that an invoice billed, or for the exchange the note of the day disputed.

    `period` begins with the month or the day that is meant, where the invoice covers several.
    """
    billed = [
        each
        for each in state.accruals.values()
        if each.participant == request.participant
        and request.document in (each.invoice, each.first_invoice)
    ]
    if not billed:
        return None
    accrual = max(billed, key=lambda each: (request.period.startswith(each.month), each.month))
    whose = accrual.operator, accrual.participant, accrual.month
    documents = [
        d for d in state.disputes.values() if (d.operator, d.participant, d.month) == whose
    ]
    if accrual.operator != MARKET_OPERATOR:
        runs = {str(accrual.billed_run), f"support-{accrual.billed_run}"}
        return next((each for each in documents if each.document.split("/")[1] in runs), None)
    markets = [each for each in Market if accrual.charge.startswith(each)] or list(Market)
    keys = (f"{request.period[:10]}/{market}/{accrual.participant}" for market in markets)
    notes = [note.number for key in keys if (note := state.notes.get(key))]
    if len(notes) > 1:
        reason = f"{request.document} covers two notes of that day; name one: {', '.join(notes)}"
        raise rules.error("no-such-document", reason, "document")
    if not notes:
        reason = (
            f"{request.document} sums daily notes, so expected the day of a recent one as "
            f"YYYY-MM-DD, got {request.period!r}"
        )
        raise rules.error("no-such-document", reason, "period")
    return state.disputes.get(notes[0])


def decide_dispute(state: InvoicingState, request: DecideDispute) -> Iterator[Dispute]:
    """Uphold or reject a dispute.

    After upholding it, the operator corrects the note, or the input for another run.
    """
    known = state.disputes.get(request.document)
    require_issuer(state, request, known.operator if known else None)
    if known is None or known.status is not DisputeStatus.OPEN:
        rules = state.rules_at(request.received_ms).invoicing
        raise rules.error("no-such-dispute", f"{request.document!r} is not in dispute", "document")
    for accrual in state.accruals.under(known.operator, known.participant):
        if request.upheld and accrual.month == known.month:
            state.accruals.put(accrual.but(upheld=True))
    status = DisputeStatus.UPHELD if request.upheld else DisputeStatus.REJECTED
    due_on = max(known.due_on, state.rulebook.day_of(request.received_ms))
    yield state.disputes.put(known.but(status=status, decision=request.reason, due_on=due_on))


def correct_note(state: InvoicingState, request: CorrectNote) -> Iterator[Message]:
    """Correct a daily note, after an upheld dispute (point 724) or soon after its issue (725)."""
    today = state.rulebook.day_of(request.received_ms)
    rules = state.rulebook.on(today)
    require_operator(request, rules.invoicing)
    note = state.notes.get(request.document.rpartition("/")[0])
    if note is None or note.number != request.document:
        reason = f"{request.document!r} is not the latest revision of a recent note"
        raise rules.invoicing.error("no-such-document", reason, "document")
    last = rules.working_days.shift(note.issued_on, rules.invoicing.note_correction_working_days)
    if today > last and not _awaits_correction(state, note, last):
        reason = f"without an upheld dispute, {note.number} could be corrected until {last}"
        raise rules.invoicing.error("too-late-to-correct", reason, "document")
    charges = [c for c in Charge if c.startswith(note.market) or c is Charge.EXCHANGE_TARIFF]
    if request.charge not in (None, *charges):
        reason = f"expected one of {', '.join(charges)}, got {request.charge}"
        raise rules.invoicing.error("no-such-document", reason, "charge")
    line = NoteLine(
        charge=Charge.NOTE_CORRECTIONS,
        value_cents=request.amount_cents,
        remark=request.reason,
        corrects=request.charge,
    )
    return issue_note(state, note.day, note.market, note.participant, [line], today)


def _awaits_correction(state: InvoicingState, note: DailyNote, last: date) -> bool:
    """A dispute of this revision was upheld, or an earlier one's after this one's `last` day."""
    disputes = state.disputes.under(note.key)
    return any(
        each.status is DisputeStatus.UPHELD and (each.document == note.number or each.due_on > last)
        for each in disputes
    )
