"""The balancing market's trades, their confirmation, and contests of it."""

from datetime import date
from enum import StrEnum
from typing import Annotated

from pydantic import Field

from schemas.messages.base import Message, Record, Submission
from schemas.messages.terms import (
    MAX_ENERGY_WH,
    Code,
    Day,
    Direction,
    Explanation,
    Id,
    Price,
    Product,
)

WHOLE_SHARE = 1_000_000
MAX_CORRECTIONS = 5_000

Energy = Annotated[int, Field(ge=0, le=MAX_ENERGY_WH)]


class Purpose(StrEnum):
    """`replacing` stands in for an offer ruled out by a congestion; `congestion` relieves one."""

    BALANCING = "balancing"
    REPLACING = "replacing"
    CONGESTION = "congestion"


class BalancingTrade(Record):
    """Energy ordered at one price in one interval. `delivered_wh` is null until it is metered.

    `balancing_share_ppm` is the part that served balancing; the rest relieved congestion.
    `pair` counts from 1 in the unit's offer. For aFRR, `power_kw` is the pair's part of the band
    on one side, `band_wh` is that on both, and nothing is ordered until the controller reports.
    `renotified_wh` is how much more the unit and its group have notified since the instruction.
    `party` is set where another than the day's party answers for the provider in that interval.
    A trade that `is_committed` is settled as ordered, and what is missing becomes an imbalance.
    """

    activation_id: str
    interval: int
    product: Product
    direction: Direction
    price_cents: int
    ordered_wh: int
    delivered_wh: int | None = None
    band_wh: int = 0
    balancing_share_ppm: int = WHOLE_SHARE
    purpose: Purpose = Purpose.BALANCING
    pair: int = 0
    offer_price_cents: int = 0
    power_kw: int = 0
    start_ms: int = 0
    end_ms: int = 0
    awaits_report: bool = False
    renotified_wh: int = 0
    party: str = ""
    is_committed: bool = False

    @property
    def counted_wh(self) -> int:
        """What is paid and moves the party's position (ANRE order 127/2021, art. 153)."""
        return self.ordered_wh if self.is_committed else self.physical_wh

    @property
    def physical_wh(self) -> int:
        """Delivery up to what was ordered (ANRE 283/2020, point 592); the order until metered."""
        if self.delivered_wh is None:
            return self.ordered_wh
        return min(self.delivered_wh, self.ordered_wh)


class Notional(StrEnum):
    CANCELLED = "cancelled"
    VIRTUAL = "virtual"


class NotionalTrade(Record):
    """What the merit order would have taken but for a congestion. Nobody delivers or is paid it.

    Cancelled ones go with replacing trades, and virtual ones with congestion trades (OPCOM
    imbalance procedure, 9.1.1 and 9.2.1).
    """

    kind: Notional
    interval: int
    product: Product
    direction: Direction
    price_cents: int
    offer_price_cents: int
    energy_wh: int


class UnitService(StrEnum):
    START_UP = "start_up"
    HOT_RESERVE = "hot_reserve"


class ServiceTrade(Record):
    """One start-up, or one interval of hot reserve, at the price of the standing offer."""

    activation_id: str
    interval: int
    service: UnitService
    price_cents: int
    delivered: bool = True


class UnitDay(Message):
    """What the balancing market says about one unit on one day."""

    unit: str
    provider: str
    day: date

    @property
    def key(self) -> str:
        return f"{self.day}/{self.unit}"

    @property
    def recipient(self) -> str:
        return self.provider


class BalancingEnergy(UnitDay):
    """A unit's balancing trades for a day. They pay the provider and move the party's position."""

    party: str
    trades: tuple[BalancingTrade, ...]
    services: tuple[ServiceTrade, ...] = ()
    notional: tuple[NotionalTrade, ...] = ()

    def party_of(self, trade: BalancingTrade) -> str:
        return trade.party or self.party


class BalancingConfirmation(UnitDay):
    """What was ordered from a unit on a day. It stands unless it is contested in time."""

    revision: int
    issued_ms: int
    contest_by_ms: int
    trades: tuple[BalancingTrade, ...]
    services: tuple[ServiceTrade, ...]


class ContestBalancing(Submission):
    """The provider finds an error of the transmission operator's in its latest confirmation."""

    unit: Code
    day: Day
    reason: Explanation


class TradeCorrection(Record):
    """The right price and quantity of a trade. Null leaves one as it is."""

    activation_id: Id
    price_cents: Price | None = None
    ordered_wh: Energy | None = None


class DecideBalancingContest(Submission):
    """The transmission operator upholds a contest with corrections, or dismisses it with none."""

    unit: Code
    day: Day
    reason: Explanation
    corrections: Annotated[tuple[TradeCorrection, ...], Field(max_length=MAX_CORRECTIONS)] = ()


class BalancingContestStatus(StrEnum):
    OPEN = "open"
    UPHELD = "upheld"
    DISMISSED = "dismissed"


class Contest(UnitDay):
    """A contest of one revision of a confirmation, sent when it is opened and when decided."""

    revision: int
    reason: str
    decide_by_ms: int
    status: BalancingContestStatus = BalancingContestStatus.OPEN
    decision: str = ""
