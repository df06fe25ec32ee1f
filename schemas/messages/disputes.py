"""Disputes of daily notes and monthly statements."""

from datetime import date
from enum import StrEnum
from typing import Annotated

from pydantic import Field

from schemas.messages.base import Message, Submission
from schemas.messages.charges import Charge
from schemas.messages.payments import Reference
from schemas.messages.standing import MAX_AMOUNT_CENTS
from schemas.messages.terms import Explanation


class RaiseDispute(Submission):
    """A participant disputes one of its invoices, notes or statements, named by its number.

    An invoice's dispute is that of the statement behind it, or of the note of `period`'s day.
    `period` and `item` say which day or interval, and which figure, it holds to be wrong.
    """

    document: Reference
    period: Reference
    item: Reference
    reason: Explanation


class DecideDispute(Submission):
    """The operator that issued a document upholds or rejects the dispute of it."""

    document: Reference
    upheld: bool
    reason: Explanation


class CorrectNote(Submission):
    """The market operator adds a line to a daily note: before tax, positive for the participant.

    It is taxed like the `charge` that it corrects; without one, at the standard rate.
    """

    document: Reference
    amount_cents: Annotated[int, Field(ge=-MAX_AMOUNT_CENTS, le=MAX_AMOUNT_CENTS)]
    reason: Explanation
    charge: Charge | None = None


class DisputeStatus(StrEnum):
    UNDISPUTED = "undisputed"
    OPEN = "open"
    UPHELD = "upheld"
    REJECTED = "rejected"
    ACCEPTED = "accepted"


class Dispute(Message):
    """Where a document stands. `due_on` is the last day to dispute it, or to decide a dispute.

    A document that nobody disputes in time is accepted. A `late` dispute came after that, as a
    request for correction. `invoice` is the number that the participant named, if it disputed
    the document through an invoice.
    """

    document: str
    operator: str
    participant: str
    month: str
    issued_on: date
    status: DisputeStatus
    due_on: date
    period: str = ""
    item: str = ""
    reason: str = ""
    decision: str = ""
    late: bool = False
    invoice: str = ""

    @property
    def key(self) -> str:
        return self.document

    @property
    def recipient(self) -> str:
        return self.participant
