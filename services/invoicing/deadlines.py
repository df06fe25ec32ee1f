"""For how long a document can be disputed, and who answers for it.

ANRE 283/2020, points 720 and 721; OPCOM imbalance procedure, 19.1.1, 19.1.5 and 19.3.1.
"""

from collections.abc import Iterator
from datetime import date

from schemas.calendar import ONE_DAY, months_after
from schemas.messages.base import Submission
from schemas.messages.disputes import Dispute, DisputeStatus
from schemas.messages.registry import Role
from schemas.messages.terms import MARKET_OPERATOR, SYSTEM_OPERATOR
from schemas.register import require_operator
from services.invoicing.state import InvoicingState

# After its last deadline a document stays this long, so that a refusal can say why.
REMEMBERED = 14 * ONE_DAY


def require_issuer(state: InvoicingState, request: Submission, operator: str | None) -> None:
    """The market operator; or the transmission operator or central supplier, for its own."""
    today = state.rulebook.day_of(request.received_ms)
    acts_as = {Role.TRANSMISSION_OPERATOR: SYSTEM_OPERATOR, Role.CENTRAL_SUPPLIER: request.sender}
    own = {
        code
        for role, code in acts_as.items()
        if state.register.has_role(request.sender, today, role)
    }
    if not own or operator not in (None, *own):
        require_operator(request, state.rulebook.on(today).invoicing)


def open_for_dispute(
    state: InvoicingState, document: str, operator: str, participant: str, month: str, today: date
) -> None:
    rules = state.rulebook.on(today)
    days = rules.invoicing.dispute_working_days
    if operator == MARKET_OPERATOR:
        days = rules.invoicing.note_dispute_working_days
    state.disputes.put(
        Dispute(
            document=document,
            operator=operator,
            participant=participant,
            month=month,
            issued_on=today,
            status=DisputeStatus.UNDISPUTED,
            due_on=rules.working_days.shift(today, days),
        )
    )


def last_late_day(state: InvoicingState, dispute: Dispute) -> date:
    """The last day for a late dispute.

    Until then an accepted statement can still be the subject of a request for correction.
    """
    months = state.rulebook.on(dispute.issued_on).invoicing.late_dispute_months
    return months_after(dispute.issued_on, 0 if dispute.operator == MARKET_OPERATOR else months)


def accept_in_silence(state: InvoicingState) -> Iterator[Dispute]:
    today = state.today
    for key, dispute in sorted(state.disputes.items()):
        if dispute.status is DisputeStatus.UNDISPUTED and dispute.due_on < today:
            yield state.disputes.put(dispute.but(status=DisputeStatus.ACCEPTED))
        elif (
            dispute.status is not DisputeStatus.OPEN
            and max(dispute.due_on, last_late_day(state, dispute)) + REMEMBERED < today
        ):
            del state.disputes[key]
    disputable = {document.rpartition("/")[0] for document in state.disputes}  # Any revision.
    for key in [key for key in state.notes if key not in disputable]:
        del state.notes[key]
