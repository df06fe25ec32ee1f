"""Recording who sent a submission, and holding for a second person what needs one."""

from schemas.calendar import HOUR, instant_text
from schemas.errors import RuleError
from schemas.messages.access import SetAccess
from schemas.messages.base import Answer, Submission
from schemas.messages.disputes import CorrectNote
from schemas.messages.intraday import CancelTrade
from schemas.messages.payments import CallBalancingGuarantee, RecordPayment, RefuseDebit
from schemas.messages.people import (
    AWAITS_APPROVAL,
    Approval,
    ApprovalStatus,
    DecideApproval,
    IssueToken,
    RevokeToken,
    Signature,
)
from schemas.messages.registrations import PostBalancingGuarantee
from schemas.messages.registry import Role, in_force
from schemas.messages.rule_changes import ChangeRulebook
from schemas.messages.standing import PostGuarantee
from schemas.messages.terms import MARKET_OPERATOR
from services.gateway._state import GatewayState

GUARDED: dict[str, type[Submission]] = {
    kind.__name__: kind
    for kind in (
        PostGuarantee,
        PostBalancingGuarantee,
        CallBalancingGuarantee,
        CancelTrade,
        RecordPayment,
        RefuseDebit,
        CorrectNote,
        ChangeRulebook,
    )
}
# A person who could send these could act under a colleague's name.
COMPANY_ONLY = (IssueToken, RevokeToken, SetAccess)
MAX_PENDING = 1_000

_WAITS_MS = 7 * 24 * HOUR
_SIGNED_CHARACTERS = 2_000
_STAMP = {"submission_id", "sender", "received_ms"}
_ISSUERS = {Role.TRANSMISSION_OPERATOR, Role.CENTRAL_SUPPLIER}


def signature(submission: Submission, person: str) -> Signature:
    try:
        content = submission.model_dump_json(exclude=_STAMP, exclude_defaults=True)
    except ValueError:  # A document whose bytes are not UTF-8.
        content = ""
    return Signature(
        sender=submission.sender,
        person=person,
        submission_id=submission.submission_id,
        received_ms=submission.received_ms,
        kind=type(submission).__name__,
        content=content[:_SIGNED_CHARACTERS],
    )


def needs_approval(state: GatewayState, submission: Submission) -> bool:
    """What one who is no operator sends is not held, since its stage refuses it anyway."""
    if type(submission).__name__ not in GUARDED or getattr(submission, "trial", False):
        return False
    if submission.sender == MARKET_OPERATOR:
        return True
    entry = state.register.participants.get(submission.sender)
    version = entry and in_force(entry.versions, state.rulebook.day_of(submission.received_ms))
    return bool(version and _ISSUERS.intersection(version.roles))


def hold(state: GatewayState, submission: Submission, person: str) -> list[Approval | Answer]:
    """Hold a submission for approval. Its answer is a rejection, because nothing has been done."""
    now = submission.received_ms
    state.approvals.discard(lambda each: each.expires_ms <= now)
    if len(state.approvals.under(submission.sender)) >= MAX_PENDING:
        raise RuleError("too-many", f"{MAX_PENDING:,} submissions already wait for approval")
    approval = Approval(
        sender=submission.sender,
        request_id=submission.submission_id,
        kind=type(submission).__name__,
        content=submission.model_dump_json(exclude=_STAMP),
        requested_by=person,
        requested_ms=now,
        expires_ms=now + _WAITS_MS,
    )
    reason = (
        f"nothing is done until another person of {submission.sender} approves the request "
        f"{submission.submission_id}, by {instant_text(approval.expires_ms)}"
    )
    return [state.approvals.put(approval), submission.rejected(RuleError(AWAITS_APPROVAL, reason))]


def decided(state: GatewayState, decision: DecideApproval, person: str) -> Approval:
    held = state.approvals.get(f"{decision.sender}/{decision.request_id}")
    if held is None or held.expires_ms <= decision.received_ms:
        reason = f"no request {decision.request_id!r} of {decision.sender} waits for approval"
        raise RuleError("no-such-request", reason, field="request_id")
    if decision.approved and person in ("", held.requested_by):
        reason = "expected the personal token of someone other than the one who asked"
        raise RuleError("second-person", reason, field="approved")
    return held.but(
        status=ApprovalStatus.APPROVED if decision.approved else ApprovalStatus.DECLINED,
        decided_by=person,
        decision_id=decision.submission_id,
        reason=decision.reason,
    )


def released(approval: Approval, decision: DecideApproval) -> Submission:
    """The held submission, as if it had arrived with the decision."""
    stamp = decision.model_dump_json(include=_STAMP)
    return GUARDED[approval.kind].model_validate_json(f"{stamp[:-1]},{approval.content[1:]}")
