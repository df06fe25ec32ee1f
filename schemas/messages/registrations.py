"""The life of a registration, and the guarantee that a party posts for its imbalances."""

from datetime import date
from enum import StrEnum
from typing import Annotated

from pydantic import Field

from schemas.messages.base import Message, Submission
from schemas.messages.standing import MAX_AMOUNT_CENTS
from schemas.messages.terms import Admission, Code, Day, Explanation, Power


class ApplyForAdmission(Submission):
    """A participant asks to be registered. `dossier` says where its documents are."""

    admission: Admission
    dossier: Explanation


class DecideAdmission(Submission):
    """The operator refuses an application, or signs a contract that holds from a day on."""

    holder: Code
    admission: Admission
    contract_from: Day | None
    reason: Explanation
    contract_number: Annotated[str, Field(max_length=100)] = ""


class WithdrawAdmission(Submission):
    """A participant gives notice that it is no longer registered from a day on."""

    admission: Admission
    effective_on: Day


class SuspendProvider(Submission):
    """The transmission operator suspends a provider of balancing energy, or lifts that.

    `remedy_by` is the last day to remove the cause; by default the rulebook's latest.
    """

    holder: Code
    suspended: bool
    reason: Explanation
    remedy_by: Day | None = None


class RevocationGround(StrEnum):
    NOT_REMEDIED = "not_remedied"
    LICENCE_WITHDRAWN = "licence_withdrawn"
    GUARANTEE = "guarantee"
    INSOLVENCY = "insolvency"
    IMBALANCES = "imbalances"
    NON_PAYMENT = "non_payment"


class RevokeAdmission(Submission):
    """The operator ends a registration, on the earliest day that its ground allows.

    A withdrawn licence ends all of the holder's registrations.
    """

    holder: Code
    admission: Admission
    ground: RevocationGround
    reason: Explanation


class AdmissionStatus(StrEnum):
    NOT_ADMITTED = "not_admitted"
    APPLIED = "applied"
    ACCEPTED = "accepted"
    ACTIVE = "active"
    SUSPENDED = "suspended"
    ENDED = "ended"
    CLOSED = "closed"


class Registration(Message):
    """Where one registration stands. It has `ended`, and is `closed` once all is paid.

    `due_on` is the day by which an application is decided, on which an accepted one takes
    effect, or by which a suspension's cause must go. From `ends_on` it no longer holds.
    """

    copy_for: str
    holder: str
    admission: Admission
    status: AdmissionStatus
    reason: str = ""
    due_on: date | None = None
    ends_on: date | None = None

    @property
    def key(self) -> str:
        return f"{self.holder}/{self.admission}"

    @property
    def recipient(self) -> str:
        return self.copy_for


class ProviderBar(Message):
    """Whether a provider is shut out of the balancing market and the reserve auctions, and why.

    A `market_wide` bar comes from a suspension of the whole market, and is not its own doing.
    """

    provider: str
    barred: bool
    reason: str
    since_ms: int = 0
    market_wide: bool = False

    @property
    def key(self) -> str:
        return self.provider


class PostBalancingGuarantee(Submission):
    """The transmission operator sets the whole of a party's guarantee for its imbalances.

    `size_limit_kw` is the most that the party may notify against it, in or out, in an interval.
    """

    holder: Code
    amount_cents: Annotated[int, Field(ge=0, le=MAX_AMOUNT_CENTS)]
    size_limit_kw: Power | None = None


class BalancingGuarantee(Message):
    """A party's guarantee for its imbalances, as it was posted."""

    party: str
    amount_cents: int
    size_limit_kw: int | None = None

    @property
    def key(self) -> str:
        return self.party


class CoverLevel(StrEnum):
    COVERED = "covered"
    RUNNING_OUT = "running_out"
    EXHAUSTED = "exhausted"


class GuaranteeCover(Message):
    """A party's guarantee against its unpaid invoices and the cost not yet billed, with tax.

    `days_left` is how long the rest lasts at the mean daily cost; null if there is none.
    """

    copy_for: str
    party: str
    posted_cents: int
    unpaid_cents: int = 0
    running_cents: int = 0
    days_left: int | None = None
    level: CoverLevel = CoverLevel.COVERED

    @property
    def key(self) -> str:
        return self.party

    @property
    def recipient(self) -> str:
        return self.copy_for


class RunningCost(Message):
    """What a party's imbalances of one day are estimated to cost it, before tax."""

    party: str
    day: date
    cost_cents: int

    @property
    def key(self) -> str:
        return f"{self.party}/{self.day}"
