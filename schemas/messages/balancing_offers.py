"""What providers offer to the balancing market, and what that makes available."""

from enum import StrEnum
from typing import Annotated

from pydantic import Field

from schemas.messages.balancing import UnitDay
from schemas.messages.base import Record, Submission
from schemas.messages.terms import (
    MAX_INTERVALS,
    Code,
    Day,
    Direction,
    Power,
    PowerOrZero,
    Price,
    Product,
)

MAX_PAIRS = 5_000
# The marker by which balancing says that a day's `AvailableEnergy` will not change again.
AVAILABILITY = "balancing.available"

Fee = Annotated[int, Field(ge=0, le=10**11)]


class BalancingPair(Record):
    """One slice of a unit's output in one interval, and its price."""

    interval: int
    price_cents: Price
    power_kw: PowerOrZero


class BidLink(StrEnum):
    NONE = "none"
    MULTIPART = "multipart"
    EXCLUSIVE = "exclusive"


class BalancingBid(Record):
    """An offer of mFRR and RR in one direction, away from the unit's schedule.

    A part of a multipart bid is taken only when the better priced parts are taken in full. Of an
    exclusive group at most one bid is taken. A group is the bids of one interval with one name.
    """

    interval: int
    direction: Direction
    price_cents: Price
    power_kw: Power
    minimum_kw: PowerOrZero = 0
    link: BidLink = BidLink.NONE
    group: Annotated[str, Field(max_length=100)] = ""
    scheduled_only: bool = False


class BalancingOffer(Submission):
    """A unit's output, or a load's consumption, from zero upward at rising prices.

    An interval's first pair is the technical minimum of a generator that has one, or what a load
    keeps, which may be zero. It replaces the earlier offer; an empty one withdraws it.
    In an interval with `bids`, mFRR and RR come from those alone. Where each interval has a gate
    of its own, one that has closed stays as it is: repeat it, or leave it out.
    """

    unit: Code
    day: Day
    pairs: Annotated[tuple[BalancingPair, ...], Field(max_length=MAX_PAIRS)]
    bids: Annotated[tuple[BalancingBid, ...], Field(max_length=MAX_PAIRS)] = ()


class ReserveBidDocument(Submission):
    """Daily offers as an IEC 62325-451-7 ReserveBid_MarketDocument, taken whole or not at all."""

    content: bytes


class StartUpOffer(Submission):
    """The standing offer: the price of a start, and of one interval in hot reserve.

    It holds from `first_day` until another replaces it. A hot reserve price of zero offers none.
    """

    unit: Code
    first_day: Day
    start_up_cents: Fee
    hot_reserve_cents: Fee = 0


class AvailabilityDeclaration(Submission):
    """The most that a unit can produce, or a load consume, in each interval of a day.

    A priority unit may also give `priority_kw`: the output, such as what its heat load calls for,
    below which it is not ordered down.
    """

    unit: Code
    day: Day
    power_kw: Annotated[tuple[PowerOrZero, ...], Field(max_length=MAX_INTERVALS)]
    priority_kw: Annotated[tuple[PowerOrZero, ...], Field(max_length=MAX_INTERVALS)] = ()


class OfferCurve(Record):
    """One interval's pairs, from zero upward. The market added the last `defaults` of them."""

    price_cents: tuple[int, ...] = ()
    power_kw: tuple[int, ...] = ()
    defaults: int = 0
    bids: tuple[BalancingBid, ...] = ()


class DailyOffer(UnitDay):
    """A unit's firm offer for each interval of a day, as the gate's final check left it."""

    curves: tuple[OfferCurve, ...]
    start_up_cents: int = 0
    hot_reserve_cents: int = 0


class AvailableSeries(Record):
    """Power in each interval of the day."""

    product: Product
    direction: Direction
    power_kw: tuple[int, ...]


class EarlierAvailability(Record):
    """An interval's aFRR, mFRR and RR until a declaration changed them, in it or shortly before."""

    interval: int
    until_ms: int
    up_kw: tuple[int, ...]
    down_kw: tuple[int, ...]


class AvailableEnergy(UnitDay):
    """What a unit can give before any is ordered. Each megawatt is under its fastest product.

    `earlier` is what late declarations have replaced, oldest first.
    """

    series: tuple[AvailableSeries, ...]
    earlier: tuple[EarlierAvailability, ...] = ()
