"""The people and systems that act for a company: their tokens, what they sent, and approvals."""

from enum import StrEnum
from typing import Annotated

from pydantic import Field

from schemas.messages.base import Message, Submission
from schemas.messages.terms import Id, Instant

PERSON_PATTERN = r"^[a-z0-9][a-z0-9_-]{0,39}$"
PERSON_HEADER = "wattbus-person"  # The Kafka header that says who sent a record of an inbox.
AWAITS_APPROVAL = "awaits-approval"  # The code of what is held for a second person.

Person = Annotated[str, Field(pattern=PERSON_PATTERN)]


class TokenRights(StrEnum):
    READ_ONLY = "read_only"
    TRADING = "trading"


class IssueToken(Submission):
    """Give one of the company's people or systems a token of its own, in place of any before.

    A `trading` token may send all that the company may, except what concerns credentials.
    """

    person: Person
    rights: TokenRights
    expires_ms: Instant


class RevokeToken(Submission):
    """Stop a person's token at once. The orders that it placed stay in the market."""

    person: Person


class PersonalToken(Message):
    """The latest decision on a person's token. Each `serial` gives another token."""

    holder: str
    person: str
    rights: TokenRights
    serial: str
    issued_ms: int
    expires_ms: int
    revoked: bool = False

    @property
    def key(self) -> str:
        return f"{self.holder}/{self.person}"

    @property
    def recipient(self) -> str:
        return self.holder


class Signature(Message):
    """Who sent a submission. `content` is the start of its fields, as JSON.

    What has no signature was sent with the company's own credentials.
    """

    sender: str
    person: str
    submission_id: str
    received_ms: int
    kind: str
    content: str

    @property
    def key(self) -> str:
        return f"{self.sender}/{self.submission_id}"

    @property
    def recipient(self) -> str:
        return self.sender


class DecideApproval(Submission):
    """A second person approves what a colleague sent, or anyone of the company declines it.

    An approved submission is carried out under this one's id, and this one gets its answer.
    """

    request_id: Id
    approved: bool
    reason: Annotated[str, Field(max_length=2000)] = ""


class ApprovalStatus(StrEnum):
    PENDING = "pending"
    APPROVED = "approved"
    DECLINED = "declined"


class Approval(Message):
    """A submission that is held for a second person. `content` is all of it, as JSON.

    `requested_by` is empty for the company's own credentials. The answer to `decision_id` says
    whether the market took what was approved.
    """

    sender: str
    request_id: str
    kind: str
    content: str
    requested_by: str
    requested_ms: int
    expires_ms: int
    status: ApprovalStatus = ApprovalStatus.PENDING
    decided_by: str = ""
    decision_id: str = ""
    reason: str = ""

    @property
    def key(self) -> str:
        return f"{self.sender}/{self.request_id}"

    @property
    def recipient(self) -> str:
        return self.sender
