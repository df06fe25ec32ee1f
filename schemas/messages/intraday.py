"""Orders in the continuous intraday market, and what the public sees of them."""

from datetime import date
from enum import StrEnum
from typing import Annotated

from pydantic import Field

from schemas.calendar import day_text
from schemas.messages.base import Message, Record, Submission
from schemas.messages.standing import GuaranteeStatus
from schemas.messages.terms import (
    MAX_INTERVALS,
    Day,
    Explanation,
    Id,
    Instant,
    Power,
    PowerOrZero,
    Price,
    Side,
)
from schemas.messages.trades import ExchangePosition, Trade

Contract = tuple[date, int, int]
"""What is traded: a day, its first interval, and how many intervals follow on, itself included."""

MAX_BASKET_ORDERS = 200
MAX_TIMER_SECONDS = 24 * 3600

_Length = Annotated[int, Field(ge=1, le=MAX_INTERVALS)]


class Execution(StrEnum):
    REST = "rest"
    IMMEDIATE_OR_CANCEL = "immediate_or_cancel"
    FILL_OR_KILL = "fill_or_kill"


class SelfTrade(StrEnum):
    """What happens when an order meets a resting order of its own participant."""

    ALLOW = "allow"
    REJECT = "reject"
    CANCEL_INCOMING = "cancel_incoming"
    CANCEL_RESTING = "cancel_resting"
    CANCEL_BOTH = "cancel_both"


class OrderTerms(Record):
    """What a new order says, on its own or in a basket."""

    day: Day
    interval: int
    side: Side
    price_cents: Price
    power_kw: Power
    length: _Length = 1
    execution: Execution = Execution.REST
    expires_ms: Instant | None = None
    peak_kw: Power | None = None
    self_trade: SelfTrade = SelfTrade.ALLOW


class OrderAction(Submission):
    """Something done to an order, which the participant names with an id of its own."""

    order_id: Id


class PlaceOrder(OrderTerms, OrderAction):
    """A limit order for the same power in `length` intervals, starting with `interval`.

    It trades only with orders for the very same intervals.
    """


class BasketOrder(OrderTerms):
    """One order of a basket."""

    order_id: Id


class PlaceBasket(Submission):
    """Orders that are placed one after another with nothing in between, all or none.

    If one is rejected, or is fill-or-kill and cannot be filled, the whole basket is rejected.
    """

    orders: Annotated[tuple[BasketOrder, ...], Field(min_length=1, max_length=MAX_BASKET_ORDERS)]

    def as_orders(self) -> list[PlaceOrder]:
        """Each order as if it had been sent alone, under the basket's id."""
        stamp = {name: getattr(self, name) for name in Submission.model_fields}
        return [PlaceOrder(**stamp, **vars(order)) for order in self.orders]


class ChangeOrder(OrderAction):
    """A new price, a new open quantity, or both. The order goes behind the others at its price."""

    price_cents: Price | None = None
    power_kw: Power | None = None


class CancelOrder(OrderAction):
    """Withdraw what is left of an order for good."""


class CancelOrders(Submission):
    """Cancel all one's open and suspended orders, or those of a day, a product or a side."""

    day: Day | None = None
    interval: int | None = None
    length: _Length | None = None
    side: Side | None = None


class SetDeadManTimer(Submission):
    """Cancel all one's orders unless this is sent again within the timeout. Zero stops it."""

    timeout_seconds: Annotated[int, Field(ge=0, le=MAX_TIMER_SECONDS)]


class DeadManTimer(Message):
    """When a participant's orders are cancelled unless it renews the timer."""

    participant: str
    fires_ms: int

    @property
    def key(self) -> str:
        return self.participant


class SuspendOrder(OrderAction):
    """Take an order out of the book until it is resumed."""


class ResumeOrder(OrderAction):
    """Put a suspended order back, behind the others at its price."""


class SetIntradayLimits(Submission):
    """The most that a participant wants to be able to buy or sell in one interval. Null lifts it.

    Its open orders on that side count, together with what it has traded there on balance.
    """

    buy_kw: PowerOrZero | None = None
    sell_kw: PowerOrZero | None = None


class CancelTrade(Submission):
    """The market operator undoes a mistaken intraday trade, for both of its sides."""

    trade_id: Id
    reason: Explanation


class TradeCancelled(Message):
    """Why one of a participant's trades has been reversed."""

    participant: str
    trade_id: str
    day: date
    reason: str

    @property
    def key(self) -> str:
        return self.trade_id

    @property
    def recipient(self) -> str:
        return self.participant


class MatchedTrades(Message):
    """Both sides of a match, as intraday keeps them while they can be cancelled."""

    sides: tuple[Trade, ...]
    cancelled: bool = False


class HaltIntraday(Submission):
    """The market operator halts all trading, or resumes it. Orders keep their places."""

    halted: bool
    reason: Annotated[str, Field(min_length=1, max_length=1000)]


class IntradayStatus(Message):
    """Whether trading is halted, since when and why."""

    halted: bool
    reason: str
    since_ms: int

    @property
    def key(self) -> str:
        return "status"


class ForContract(Message):
    """Something about one contract."""

    day: date
    interval: int
    length: int

    @property
    def contract(self) -> Contract:
        return self.day, self.interval, self.length

    @property
    def key(self) -> str:
        return f"{day_text(self.day)}/{self.interval}/{self.length}"


class OrderStatus(StrEnum):
    OPEN = "open"
    SUSPENDED = "suspended"
    FILLED = "filled"
    CANCELLED = "cancelled"
    EXPIRED = "expired"


class Order(ForContract):
    """An order as it now stands. At equal prices, the lower `priority` trades first.

    `arrival` numbers the entries of all contracts together. If the market itself cancelled it,
    `reason` says why. Of an iceberg's `open_kw`, the book does not show `hidden_kw`.
    """

    participant: str
    order_id: str
    side: Side
    price_cents: int
    open_kw: int
    status: OrderStatus
    priority: int = 0
    reserved_cents: int = 0
    arrival: int = 0
    reason: str = ""
    expires_ms: int | None = None
    peak_kw: int | None = None
    hidden_kw: int = 0
    self_trade: SelfTrade = SelfTrade.ALLOW

    @property
    def key(self) -> str:
        return f"{self.participant}/{self.order_id}"

    @property
    def recipient(self) -> str:
        return self.participant


class Session(ForContract):
    """A contract's counters: orders entered, trades, depth changes, and the last snapshot's."""

    stamps: int = 0
    trades: int = 0
    changes: int = 0
    snapshot: int = 0


class SessionsClosed(Message):
    """Intraday has published every trade for delivery that starts at or before this instant."""

    through_ms: int

    @property
    def key(self) -> str:
        return "intraday"


class IntradayPrice(ForContract):
    """An intraday trade without its parties, or the negative of one that was cancelled."""

    trade_id: str
    start_ms: int
    minutes: int
    price_cents: int
    power_kw: int
    traded_ms: int


class DepthLevel(Record):
    """All the open power on one side at one price. Zero means that the level is gone."""

    side: Side
    price_cents: int
    power_kw: int


class DepthChange(ForContract):
    """The levels that one event changed. Each contract's changes are numbered from 1."""

    sequence: int
    levels: tuple[DepthLevel, ...]


class DepthSnapshot(ForContract):
    """A contract's whole book after the change with this number, best prices first."""

    sequence: int
    levels: tuple[DepthLevel, ...]


class IntradaySummary(ForContract):
    """A contract's trades in the hour that began at `hour_ms`. A cancellation replaces it."""

    hour_ms: int
    trades: int
    energy_wh: int
    value_cents: int
    lowest_cents: int
    highest_cents: int
    last_cents: int

    @property
    def key(self) -> str:
        return f"{self.hour_ms}/{day_text(self.day)}/{self.interval}/{self.length}"


class RequestSnapshot(Submission):
    """Ask for a `TradingSnapshot`, which comes to the sender's outbox just before the answer."""


class TradingSnapshot(Message):
    """A participant's intraday trading and every open book, all at one point of the market's work.

    The outbox goes on right after this message, and each book after its `sequence`.
    """

    ends_running_totals = True

    submission_id: str
    sender: str
    participant: str
    at_ms: int
    halted: bool
    orders: tuple[Order, ...]
    positions: tuple[ExchangePosition, ...]
    guarantee: GuaranteeStatus
    timer_fires_ms: int | None
    books: tuple[DepthSnapshot, ...]

    @property
    def key(self) -> str:
        return f"{self.sender}/{self.submission_id}"

    @property
    def recipient(self) -> str:
        return self.sender
