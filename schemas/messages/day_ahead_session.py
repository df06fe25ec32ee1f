"""The course of a day-ahead session: incidents, decoupling and notices to the market."""

from datetime import date
from enum import StrEnum
from typing import Annotated

from pydantic import Field

from schemas.messages.base import Message, Record, Submission
from schemas.messages.day_ahead_results import Explanation
from schemas.messages.terms import Day, Id


class ZoneBorder(Record):
    """Both directions between two zones."""

    zone: Id
    neighbour: Id

    @property
    def ends(self) -> frozenset[str]:
        return frozenset((self.zone, self.neighbour))


ZoneBorders = Annotated[tuple[ZoneBorder, ...], Field(max_length=200)]


class SessionAction(Submission):
    """What only the market operator may do to the next auction."""

    day: Day
    reason: Explanation


class ReportIncident(SessionAction):
    """The coupling has failed on these borders, or as a whole if none is named.

    Results wait, and unless the incident is resolved the timetable runs on to decoupling.
    """

    borders: ZoneBorders = ()


class ResolveIncident(SessionAction):
    """Take back a reported incident, or an abandonment that has not yet taken effect."""


class Decouple(SessionAction):
    """Decouple these borders, or all if none is named, without waiting for the deadline."""

    borders: ZoneBorders = ()


class AbandonAuction(SessionAction):
    """No auction can run. Once the gate has passed, offers lapse and the fallback price holds."""


class ExtendGate(SessionAction):
    """In an emergency, close the book this long after its usual time. All later times follow."""

    minutes: Annotated[int, Field(gt=0, le=24 * 60)]


class CouplingIncident(Record):
    """A failure on these borders, or of the whole coupling. `early` if it is last session's."""

    borders: tuple[ZoneBorder, ...] = ()
    early: bool = False


class ThresholdBreach(Record):
    """A price at or beyond the upper threshold (`high`) or the lower one."""

    zone: str
    interval: int
    high: bool


class Decoupling(StrEnum):
    NONE = "none"
    PARTIAL = "partial"
    FULL = "full"


class SessionOutcome(StrEnum):
    PENDING = "pending"
    CLEARED = "cleared"
    NO_AUCTION = "no_auction"


class NoticeKind(StrEnum):
    CAPACITIES_DELAYED = "capacities_delayed"
    CAPACITIES_UPDATED = "capacities_updated"
    CAPACITY_RISK = "capacity_risk"
    CAPACITY_DECOUPLING = "capacity_decoupling"
    EARLY_PARTIAL_RISK = "early_partial_risk"
    EARLY_PARTIAL_DECOUPLING = "early_partial_decoupling"
    EARLY_FULL_RISK = "early_full_risk"
    EARLY_FULL_DECOUPLING = "early_full_decoupling"
    SECOND_AUCTION = "second_auction"
    PARTIAL_RISK = "partial_risk"
    PARTIAL_DECOUPLING = "partial_decoupling"
    RESULTS_DELAYED = "results_delayed"
    FINAL_RESULTS_DELAYED = "final_results_delayed"
    FULL_RISK = "full_risk"
    FULL_DECOUPLING = "full_decoupling"
    PRICES_DECLARED = "prices_declared"
    NO_AUCTION = "no_auction"
    GATE_EXTENDED = "gate_extended"


class AuctionSession(Message):
    """Where a day's auction stands. The book is open until `closes_ms`.

    `breaches` are what a second auction is held for, and `screened` says that they were sought.
    An emergency has put the gate, and every time after it, back by `delay_minutes`.
    """

    day: date
    closes_ms: int
    outcome: SessionOutcome = SessionOutcome.PENDING
    incident: CouplingIncident | None = None
    abandoned: bool = False
    decoupling: Decoupling = Decoupling.NONE
    decoupled_borders: tuple[ZoneBorder, ...] = ()
    screened: bool = False
    breaches: tuple[ThresholdBreach, ...] = ()
    notices: tuple[NoticeKind, ...] = ()
    delay_minutes: int = 0

    @property
    def key(self) -> str:
        return str(self.day)


class AuctionNotice(Message):
    """A message to the whole market. `code` is the coupling's own, such as ExC_01, if it has one.

    `notify_by_ms` is set where the notice moves the deadline for physical notifications.
    """

    day: date
    at_ms: int
    kind: NoticeKind
    code: str
    text: str
    closes_ms: int
    borders: tuple[ZoneBorder, ...] = ()
    breaches: tuple[ThresholdBreach, ...] = ()
    notify_by_ms: int | None = None

    @property
    def key(self) -> str:
        return str(self.day)
