"""What the companies reply to: dispatch instructions, and requests for a second person.

Each is taken out of the news, so it gets one reply. What is for a company that the user has taken
over stays there, until the user replies or releases the company.
"""

from collections.abc import Container, Iterator
from uuid import NAMESPACE_OID, uuid5

from infra.sandbox._news import News
from schemas.messages.dispatch import AcknowledgeInstruction
from schemas.messages.people import DecideApproval

SECOND_PERSON = "sandbox-colleague"


def acknowledgements(news: News, taken: Container[str]) -> Iterator[AcknowledgeInstruction]:
    for activation_id, instruction in list(news.unacknowledged.items()):
        if instruction.provider not in taken:
            del news.unacknowledged[activation_id]
            yield AcknowledgeInstruction(
                submission_id=_reply_id(activation_id),
                sender=instruction.provider,
                activation_id=activation_id,
            )


def approvals(news: News, taken: Container[str]) -> Iterator[DecideApproval]:
    for key, request in list(news.unapproved.items()):
        if request.sender not in taken:
            del news.unapproved[key]
            yield DecideApproval(
                submission_id=_reply_id(f"{key}/{request.requested_ms}"),
                sender=request.sender,
                request_id=request.request_id,
                approved=True,
            )


def _reply_id(subject: str) -> str:
    """The same after a restart, and short enough however long the subject's id is."""
    return f"reply-{uuid5(NAMESPACE_OID, subject)}"
