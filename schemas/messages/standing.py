"""A participant's standing with the exchange: its guarantees, payments and suspensions."""

from typing import Annotated

from pydantic import Field

from schemas.messages.base import Message, Submission
from schemas.messages.terms import Day, Market

MAX_AMOUNT_CENTS = 10**15


class PostGuarantee(Submission):
    """The market operator sets the whole of a participant's guarantee for one market.

    It cannot go below what unpaid trades use. Open orders that it no longer covers are withdrawn.
    """

    market: Market
    amount_cents: Annotated[int, Field(ge=0, le=MAX_AMOUNT_CENTS)]


class SetSuspension(Submission):
    """The market operator suspends a participant from one market at once, or lifts that.

    `remedy_by` is the last day to remove the cause; by default the rulebook's latest.
    """

    market: Market
    suspended: bool
    reason: Annotated[str, Field(min_length=1, max_length=1000)]
    remedy_by: Day | None = None


class Standing(Message):
    """Something that holds for one participant in one market."""

    participant: str
    market: Market

    @property
    def key(self) -> str:
        return self.participant

    @property
    def recipient(self) -> str:
        return self.participant


class Guarantee(Standing):
    """The guarantee that a participant has posted for one market."""

    amount_cents: int


class Payment(Standing):
    """Trades have been paid for, which frees `amount_cents` of the guarantee.

    `called_cents` of the money came out of the guarantee itself, which is now that much smaller.
    """

    amount_cents: int
    called_cents: int = 0


class Suspension(Standing):
    """Whether a participant is shut out of one market, and why."""

    suspended: bool
    reason: str


class GuaranteeStatus(Standing):
    """A guarantee, less what open offers reserve and what unpaid trades use."""

    is_running_total = True

    posted_cents: int = 0
    reserved_cents: int = 0
    used_cents: int = 0

    @property
    def free_cents(self) -> int:
        """ANRE 283/2020, points 149 and 199."""
        return self.posted_cents - self.reserved_cents - self.used_cents

    @property
    def least_cents(self) -> int:
        """How far it may be lowered: not below what unpaid trades use (points 148 and 198)."""
        return min(self.posted_cents, self.used_cents)
