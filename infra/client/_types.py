"""What the client takes and gives. Power is in MW, a price per MWh, and times are local."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import Any, Literal, NamedTuple, Self

from infra.client._units import Number, from_cents, from_kw

Fields = dict[str, Any]
Side = Literal["buy", "sell"]
Execution = Literal["rest", "immediate_or_cancel", "fill_or_kill"]
SelfTrade = Literal["allow", "reject", "cancel_incoming", "cancel_resting", "cancel_both"]


@dataclass(frozen=True, order=True)
class Product:
    """An intraday contract: delivery from `start` to `end`, traded from `opens` until `closes`."""

    day: date
    interval: int
    length: int
    start: datetime = field(compare=False)
    end: datetime = field(compare=False)
    opens: datetime = field(compare=False)
    closes: datetime = field(compare=False)

    def __str__(self) -> str:
        return f"{self.start:%Y-%m-%d %H:%M}-{self.end:%H:%M}"


class Price(NamedTuple):
    """The day-ahead auction's price in the interval that begins at `start`."""

    start: datetime
    price: Decimal


class Level(NamedTuple):
    price: Decimal
    mw: Decimal


class Book:
    """One product's shown orders. `sequence` is the number of the last change in it."""

    def __init__(self) -> None:
        self.sequence = 0
        self._sides: dict[str, dict[int, int]] = {"buy": {}, "sell": {}}

    def apply(self, change: Mapping[str, Any]) -> Self:
        """Take in a `DepthChange`, or into an empty book a `DepthSnapshot`."""
        self.sequence = change["sequence"]
        for level in change["levels"]:
            levels = self._sides[level["side"]]
            levels[level["price_cents"]] = level["power_kw"]
            if not level["power_kw"]:
                del levels[level["price_cents"]]
        return self

    @property
    def bids(self) -> list[Level]:
        """Highest price first."""
        return self._levels("buy")[::-1]

    @property
    def asks(self) -> list[Level]:
        """Lowest price first."""
        return self._levels("sell")

    def _levels(self, side: Side) -> list[Level]:
        levels = sorted(self._sides[side].items())
        return [Level(from_cents(cents), from_kw(power_kw)) for cents, power_kw in levels]

    def __eq__(self, other: object) -> bool:
        """Books with the same levels are equal, whatever their `sequence`."""
        return self._sides == other._sides if isinstance(other, Book) else NotImplemented

    def __repr__(self) -> str:
        return f"Book(bids={self.bids}, asks={self.asks})"


@dataclass(frozen=True)
class NewOrder:
    """An intraday order to place.

    `until` makes it good till a time, and `peak_mw` an iceberg. An empty `order_id` is made up.
    """

    product: Product
    side: Side
    mw: Number
    price: Number
    execution: Execution = "rest"
    until: datetime | str | None = None
    peak_mw: Number | None = None
    self_trade: SelfTrade = "allow"
    order_id: str = ""


class Fill(NamedTuple):
    trade_id: str
    price: Decimal
    mw: Decimal


@dataclass(frozen=True)
class OrderResult:
    """What a call did to an order. `fills` are the trades that it made, up to 1,000."""

    order_id: str
    outcome: Literal["resting", "filled", "cancelled", "suspended"]
    open_mw: Decimal
    traded_mw: Decimal
    fills: tuple[Fill, ...]
    reason: str


@dataclass(frozen=True)
class Order:
    """An open or suspended order."""

    order_id: str
    product: Product
    side: Side
    price: Decimal
    open_mw: Decimal
    is_suspended: bool


@dataclass(frozen=True)
class Trade:
    """A cancelled trade is followed by one with a negative `mw`."""

    trade_id: str
    order_id: str
    market: Literal["day_ahead", "intraday"]
    side: Side
    start: datetime
    end: datetime
    price: Decimal
    mw: Decimal


@dataclass(frozen=True)
class Guarantee:
    """The intraday guarantee: open orders reserve it, and unpaid trades use it."""

    posted: Decimal
    reserved: Decimal
    used: Decimal

    @property
    def free(self) -> Decimal:
        return self.posted - self.reserved - self.used


class Event(NamedTuple):
    """A message in the wire's units. A stream that is given this `id` goes on after it."""

    type: str
    message: Fields
    id: str
