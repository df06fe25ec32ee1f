"""Reserve auctions and contracts. Prices are in cents for one MW held for one hour."""

from datetime import date
from enum import StrEnum
from typing import Annotated

from pydantic import Field

from schemas.calendar import Calendar, WorkingDays, moment_of, time_zone
from schemas.messages.base import Message, Record, Submission
from schemas.messages.terms import (
    MAX_PRICE_CENTS,
    Code,
    Day,
    Direction,
    Explanation,
    Instant,
    Power,
    Product,
)

MAX_RESERVE_PAIRS = 100

CapacityPrice = Annotated[int, Field(ge=0, le=MAX_PRICE_CENTS)]


class DayKind(StrEnum):
    ALL = "all"
    WORKING = "working"
    NON_WORKING = "non_working"


class ReserveTerms(Record):
    """Which reserve is held and when (ANRE 283/2020, point 428), and the penalty if it is not.

    `hours` are those of the local clock, from 0 to 23; none means all of them.
    """

    product: Product
    direction: Direction
    first_day: Day
    last_day: Day
    penalty_cents: CapacityPrice
    days: DayKind = DayKind.ALL
    hours: Annotated[tuple[Annotated[int, Field(ge=0, le=23)], ...], Field(max_length=24)] = ()

    def intervals(self, day: date, calendar: Calendar, working_days: WorkingDays) -> list[int]:
        """The intervals of a day in which the reserve is held."""
        if not self.first_day <= day <= self.last_day:
            return []
        if self.days is not DayKind.ALL and (day in working_days) != (self.days is DayKind.WORKING):
            return []
        zone = time_zone(calendar.zone)
        return [
            interval
            for interval, start in enumerate(calendar.starts(day), 1)
            if not self.hours or moment_of(start).astimezone(zone).hour in self.hours
        ]


class AnnounceReserveAuction(Submission):
    """The transmission operator calls for reserve. Nobody else learns the maximum price."""

    auction_id: Code
    terms: ReserveTerms
    power_kw: Power
    closes_ms: Instant
    max_price_cents: CapacityPrice | None = None


class ReservePair(Record):
    """Capacity at one price. It may be accepted in part."""

    price_cents: CapacityPrice
    power_kw: Power


class ReserveOffer(Submission):
    """A unit's offer in an auction. It replaces the one before; without pairs it withdraws it."""

    auction_id: Code
    unit: Code
    pairs: Annotated[tuple[ReservePair, ...], Field(max_length=MAX_RESERVE_PAIRS)]


class ShortageDecision(StrEnum):
    """The four choices of ANRE 283/2020, point 441, in its order."""

    ACCEPT_ALL = "accept_all"
    CANCEL = "cancel"
    REPEAT = "repeat"
    ACCEPT_REASONABLE = "accept_reasonable"


class DecideShortage(Submission):
    """What becomes of an auction whose offers fell short. A repeat needs its `closes_ms`."""

    auction_id: Code
    decision: ShortageDecision
    closes_ms: Instant | None = None


class ReserveAuctionStatus(StrEnum):
    OPEN = "open"
    SHORT = "short"
    AWARDED = "awarded"
    CANCELLED = "cancelled"


class ReserveAuction(Message):
    """An auction as the public sees it. From round 2 on, qualified providers must offer."""

    auction_id: str
    terms: ReserveTerms
    power_kw: int
    closes_ms: int
    status: ReserveAuctionStatus = ReserveAuctionStatus.OPEN
    round: int = 1
    offered_kw: int = 0
    awarded_kw: int = 0
    decision: ShortageDecision | None = None

    @property
    def key(self) -> str:
        return self.auction_id


class ContractBasis(StrEnum):
    AUCTION = "auction"
    REGULATED = "regulated"
    DIRECT = "direct"


class RecordReserveContract(Submission):
    """A public service obligation or a direct contract. `approval` cites the regulator's act."""

    contract_id: Code
    basis: ContractBasis
    approval: Explanation
    unit: Code
    terms: ReserveTerms
    power_kw: Power
    price_cents: CapacityPrice


class ReserveContract(Message):
    """Capacity that a provider must keep available and offer to the balancing market."""

    contract_id: str
    basis: ContractBasis
    provider: str
    unit: str
    terms: ReserveTerms
    power_kw: int
    price_cents: int
    approval: str = ""

    @property
    def key(self) -> str:
        return self.contract_id

    @property
    def recipient(self) -> str:
        return self.provider


class ReserveDelivery(Message):
    """One day of a contract: capacity times hours, provided and missing, and their money."""

    contract_id: str
    provider: str
    unit: str
    day: date
    provided_wh: int
    missing_wh: int
    payment_cents: int
    penalty_cents: int

    @property
    def key(self) -> str:
        return f"{self.day}/{self.contract_id}"

    @property
    def recipient(self) -> str:
        return self.provider
