"""What a day-ahead auction publishes beside its prices and trades."""

from datetime import date
from enum import StrEnum
from typing import Annotated

from pydantic import Field

from schemas.messages.base import Message, Record, Submission
from schemas.messages.day_ahead import BlockLeg
from schemas.messages.terms import Code, Day, PowerOrZero, Side

MAX_CORRECTIONS = 5_000

Explanation = Annotated[str, Field(min_length=1, max_length=1000)]


class Flow(Record):
    """Power from one zone to another in each interval, and its rent in the market's currency."""

    from_zone: str
    to_zone: str
    power_kw: tuple[int, ...]
    congestion_rent_cents: tuple[int, ...]


class ZoneResult(Record):
    """A zone's prices in the auction's currency, and its sales less purchases."""

    zone: str
    price_cents: tuple[int, ...]
    net_position_kw: tuple[int, ...]


class AuctionSummary(Message):
    """How an auction ended. `gap_cents` bounds the welfare that the time limit may have cost.

    `currency` is the auction's: that of the welfare, the zones' prices, the curves and the blocks.
    """

    day: date
    currency: str
    welfare_cents: int
    optimal: bool
    gap_cents: int
    zones: tuple[ZoneResult, ...] = ()
    flows: tuple[Flow, ...] = ()

    @property
    def key(self) -> str:
        return str(self.day)


class AggregateCurves(Message):
    """All steps of a zone and interval: prices in merit order, with the power up to each."""

    day: date
    zone: str
    interval: int
    supply_price_cents: tuple[int, ...]
    supply_kw: tuple[int, ...]
    demand_price_cents: tuple[int, ...]
    demand_kw: tuple[int, ...]

    @property
    def key(self) -> str:
        return f"{self.day}/{self.zone}/{self.interval}"


class AnonymousBlock(Message):
    """A block and what became of it, under a number that says nothing of its owner."""

    day: date
    number: int
    parent: int | None
    zone: str
    side: Side
    price_cents: int
    legs: tuple[BlockLeg, ...]
    accepted: bool
    verdict: str
    average_price_cents: int

    @property
    def key(self) -> str:
        return f"{self.day}/{self.number}"


class StepFill(Record):
    """How much of a step was accepted."""

    order_id: str
    power_kw: int


class BlockResult(Record):
    """Whether a block was accepted, and why."""

    order_id: str
    accepted: bool
    verdict: str


class OfferResult(Message):
    """What became of a standing offer. Steps that got nothing are left out."""

    participant: str
    day: date
    zone: str
    side: Side
    version: int
    fills: tuple[StepFill, ...]
    blocks: tuple[BlockResult, ...]

    @property
    def recipient(self) -> str:
        return self.participant


class ConfirmedTrade(Record):
    """A trade, how much of it came from blocks, and the pairs offered in its interval."""

    trade_id: str
    zone: str
    side: Side
    interval: int
    price_cents: int
    power_kw: int
    block_kw: int = 0
    offer_version: int = 0
    offered_price_cents: tuple[int, ...] = ()
    offered_kw: tuple[int, ...] = ()


class TradeConfirmation(Message):
    """All of a participant's day-ahead trades for one day; none if its offers got nothing.

    A later `revision` replaces it, after a contest has been upheld.
    """

    participant: str
    name: str
    day: date
    currency: str
    trades: tuple[ConfirmedTrade, ...]
    contest_until_ms: int
    revision: int = 1

    @property
    def recipient(self) -> str:
        return self.participant


class ContestConfirmation(Submission):
    """A participant objects to its confirmation for a day. Its trades bind it all the same."""

    day: Day
    reason: Explanation


class CorrectedTrade(Record):
    """What a participant should have traded in an interval, which may be nothing.

    `zone` is the rulebook's own if empty.
    """

    participant: Code
    side: Side
    interval: int
    power_kw: PowerOrZero
    zone: str = ""


class DecideContest(Submission):
    """The market operator answers a participant's contest.

    The `corrections` of an upheld one also name whoever takes up the difference, so that each
    zone and interval still sells what it buys.
    """

    day: Day
    upheld: bool
    reply: Explanation
    corrections: Annotated[tuple[CorrectedTrade, ...], Field(max_length=MAX_CORRECTIONS)] = ()


class ContestStatus(StrEnum):
    OPEN = "open"
    ACCEPTED = "accepted"
    CONTESTED = "contested"
    UPHELD = "upheld"
    DISMISSED = "dismissed"


class ConfirmationStatus(Message):
    """Whether a confirmation can still be contested, has been, or counts as accepted."""

    participant: str
    day: date
    contest_until_ms: int
    status: ContestStatus
    reason: str = ""
    reply: str = ""

    @property
    def key(self) -> str:
        return f"{self.day}/{self.participant}"

    @property
    def recipient(self) -> str:
        return self.participant
