"""Balancing offers, the transmission operator's needs, and the energy that follows."""

from datetime import date
from typing import Annotated

from pydantic import Field

from schemas.messages.base import Message, Record, Submission
from schemas.messages.terms import Code, Day, Direction, Power, Price, Product

MAX_PAIRS = 5_000
WHOLE_SHARE = 1_000_000


class BalancingPair(Record):
    """One slice of a unit's output in one interval, and its price."""

    interval: int
    price_cents: Price
    power_kw: Power


class BalancingOffer(Submission):
    """A unit's output from zero upward, at rising prices in each interval.

    It replaces the unit's earlier offer for the day. One without pairs withdraws it.
    """

    unit: Code
    day: Day
    pairs: Annotated[tuple[BalancingPair, ...], Field(max_length=MAX_PAIRS)]


class BalancingNeed(Submission):
    """The transmission operator needs this much mFRR throughout an interval."""

    day: Day
    interval: int
    direction: Direction
    power_kw: Power


class Activation(Message):
    """A dispatch instruction: move a unit's output by this much for this period."""

    activation_id: str
    need_id: str
    provider: str
    unit: str
    product: Product
    direction: Direction
    day: date
    interval: int
    start_ms: int
    end_ms: int
    power_kw: int
    price_cents: int
    issued_ms: int

    @property
    def key(self) -> str:
        return self.activation_id

    @property
    def recipient(self) -> str:
        return self.provider


class NeedResult(Message):
    """How much of a need the merit order met."""

    need_id: str
    requester: str
    day: date
    interval: int
    direction: Direction
    selected_kw: int
    shortfall_kw: int

    @property
    def recipient(self) -> str:
        return self.requester


class BalancingTrade(Record):
    """Energy ordered at one price in one interval. `delivered_wh` is null until it is metered.

    `balancing_share_ppm` is the part that served balancing; the rest relieved congestion.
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

    @property
    def counted_wh(self) -> int:
        """Delivery up to what was ordered (ANRE 283/2020, point 592); the order until metered."""
        if self.delivered_wh is None:
            return self.ordered_wh
        return min(self.delivered_wh, self.ordered_wh)


class BalancingEnergy(Message):
    """A unit's balancing trades for a day. They pay the provider and move the party's position."""

    unit: str
    provider: str
    party: str
    day: date
    trades: tuple[BalancingTrade, ...]

    @property
    def key(self) -> str:
        return f"{self.day}/{self.unit}"

    @property
    def recipient(self) -> str:
        return self.provider
