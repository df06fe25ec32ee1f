"""Offers to the day-ahead auction, what it needs to know, and its prices."""

from collections.abc import Iterator
from datetime import date
from enum import StrEnum
from typing import Annotated

from pydantic import Field

from schemas.messages.base import Message, Record, Submission
from schemas.messages.terms import (
    MAX_INTERVALS,
    MAX_POWER_KW,
    Day,
    Id,
    Power,
    PowerSeries,
    Price,
    Side,
)
from schemas.units import divide

MAX_STEPS = 250_000
MAX_BLOCKS = 2_000
RATE_UNIT = 10_000


class StepOrder(Record):
    """One price-quantity pair. Its id is unique among the participant's for that day and side.

    With a `length` it is for a half-hour or an hour from `interval` on, at their mean price.
    """

    order_id: Id
    interval: int
    price_cents: Price
    power_kw: Power
    length: Annotated[int, Field(ge=1, le=4)] = 1

    @property
    def intervals(self) -> range:
        return range(self.interval, self.interval + self.length)


class BlockLeg(Record):
    """A block's power in one interval."""

    interval: int
    power_kw: Power


class BlockOrder(Record):
    """Accepted whole or not at all, and only together with its parent if it names one.

    Of a side's blocks with the same `exclusive_group`, at most one is accepted.
    """

    order_id: Id
    price_cents: Price
    legs: Annotated[tuple[BlockLeg, ...], Field(min_length=1, max_length=MAX_INTERVALS)]
    parent: Id | None = None
    exclusive_group: Id | None = None


class DayAheadOffer(Submission):
    """Steps and blocks on one side of one day. `zone` is the rulebook's own if empty.

    The steps replace the participant's earlier ones of the same interval and length, and a
    block replaces the one with its id. With `whole_side`, nothing earlier on that side stays.
    """

    day: Day
    side: Side
    steps: Annotated[tuple[StepOrder, ...], Field(max_length=MAX_STEPS)] = ()
    blocks: Annotated[tuple[BlockOrder, ...], Field(max_length=MAX_BLOCKS)] = ()
    whole_side: bool = False
    zone: str = ""


class CancelDayAheadOffer(Submission):
    """Withdraw the steps of some intervals and some blocks, or the whole side if none is named."""

    day: Day
    side: Side
    intervals: Annotated[tuple[int, ...], Field(max_length=MAX_INTERVALS)] = ()
    blocks: Annotated[tuple[Id, ...], Field(max_length=MAX_BLOCKS)] = ()
    zone: str = ""


class StandingOffer(Message):
    """All that a participant offers on one side of one day and zone. Versions count from 1.

    `sender` and `submission_id` made this version; they are empty if the market itself did,
    and then `reason` says why.
    """

    participant: str
    day: date
    zone: str
    side: Side
    version: int
    steps: tuple[StepOrder, ...] = ()
    blocks: tuple[BlockOrder, ...] = ()
    reserved_cents: int = 0
    sender: str = ""
    submission_id: str = ""
    changed_ms: int = 0
    reason: str = ""

    @property
    def key(self) -> str:
        return f"{self.day}/{self.participant}/{self.side}/{self.zone}"

    @property
    def recipient(self) -> str:
        return self.participant

    def pairs(self) -> Iterator[tuple[int, int, int]]:
        """The interval, price and power of every step, and of every block's legs."""
        for step in self.steps:
            yield step.interval, step.price_cents, step.power_kw
            if step.length > 1:
                yield from ((at, step.price_cents, step.power_kw) for at in step.intervals[1:])
        for block in self.blocks:
            for leg in block.legs:
                yield leg.interval, block.price_cents, leg.power_kw


class OfferArrivals(Message):
    """For each step and block of a standing offer, the number of the submission that made it."""

    day: date
    order_ids: tuple[str, ...]
    numbers: tuple[int, ...]


class SetVolumeLimits(Submission):
    """The most that a participant wants to be able to offer in one interval. Null lifts a limit."""

    buy_kw: Annotated[int, Field(ge=0, le=MAX_POWER_KW)] | None = None
    sell_kw: Annotated[int, Field(ge=0, le=MAX_POWER_KW)] | None = None


class TransferCapacity(Submission):
    """What may flow from one zone to another in each interval, from the transmission operator."""

    day: Day
    from_zone: Id
    to_zone: Id
    power_kw: PowerSeries


class OfferedCapacity(Message):
    """What the auction may send from one zone to another in each interval."""

    day: date
    from_zone: str
    to_zone: str
    power_kw: tuple[int, ...]

    @property
    def key(self) -> str:
        return f"{self.day}/{self.from_zone}/{self.to_zone}"


class ExchangeRate(Submission):
    """The central bank's rate of one working day, from the market operator.

    It is what a unit of the auction's currency costs in the market's: 49483 for 4.9483 lei a euro.
    """

    fixed_on: Day
    rate_ten_thousandths: Annotated[int, Field(gt=0, le=1_000 * RATE_UNIT)]


class PriceScale(Message):
    """The prices that may be offered for a day, in the market's currency, and the rate used."""

    day: date
    floor_cents: int
    cap_cents: int
    rate_ten_thousandths: int = RATE_UNIT

    @property
    def key(self) -> str:
        return str(self.day)

    def to_auction(self, price_cents: int) -> int:
        """OPCOM day-ahead procedure, 6.3.26."""
        if self.rate_ten_thousandths == RATE_UNIT:
            return price_cents
        return divide(price_cents * RATE_UNIT, self.rate_ten_thousandths)

    def to_market(self, price_cents: int) -> int:
        """OPCOM day-ahead procedure, 6.11.3."""
        return divide(price_cents * self.rate_ten_thousandths, RATE_UNIT)


class ReferencePrices(Submission):
    """The market operator gives the prices of a day for which this market ran no auction.

    They are in the market's currency, one for each interval of `minutes`. `zone` is the
    rulebook's own if empty.
    """

    day: Day
    minutes: int
    price_cents: Annotated[tuple[Price, ...], Field(max_length=MAX_INTERVALS)]
    zone: str = ""


class PriceBasis(StrEnum):
    CLEARED = "cleared"
    DECLARED = "declared"
    FALLBACK = "fallback"
    REFERENCE = "reference"


class DayAheadPrices(Message):
    """A zone's price and traded power in each interval of a day."""

    zone: str
    day: date
    minutes: int
    currency: str
    price_cents: tuple[int, ...]
    basis: tuple[PriceBasis, ...]
    sold_kw: tuple[int, ...]
    bought_kw: tuple[int, ...]

    @property
    def key(self) -> str:
        return f"{self.day}/{self.zone}"

    def by_interval(self, minutes: int) -> tuple[int, ...]:
        """The prices for intervals of another length: repeated if shorter, averaged if longer."""
        if minutes <= self.minutes:
            return tuple(p for p in self.price_cents for _ in range(self.minutes // minutes))
        size, prices = minutes // self.minutes, self.price_cents
        return tuple(divide(sum(prices[i : i + size]), size) for i in range(0, len(prices), size))
