"""Orders in the continuous intraday market."""

from datetime import date
from enum import StrEnum

from schemas.messages.base import Message, Submission
from schemas.messages.terms import Day, Id, Power, Price, Side


class OrderAction(Submission):
    """Something done to an order, which the participant names with an id of its own."""

    order_id: Id


class PlaceOrder(OrderAction):
    """A limit order for one interval. Its id must not be in use by the participant."""

    day: Day
    interval: int
    side: Side
    price_cents: Price
    power_kw: Power


class ChangeOrder(OrderAction):
    """A new price, a new open quantity, or both. The order goes behind the others at its price."""

    price_cents: Price | None = None
    power_kw: Power | None = None


class CancelOrder(OrderAction):
    """Withdraw what is left of an order for good."""


class SuspendOrder(OrderAction):
    """Take an order out of the book until it is resumed."""


class ResumeOrder(OrderAction):
    """Put a suspended order back, behind the others at its price."""


class OrderStatus(StrEnum):
    OPEN = "open"
    SUSPENDED = "suspended"
    FILLED = "filled"
    CANCELLED = "cancelled"
    EXPIRED = "expired"


class Order(Message):
    """An order as it now stands. At equal prices, the lower `priority` trades first."""

    participant: str
    order_id: str
    day: date
    interval: int
    side: Side
    price_cents: int
    open_kw: int
    status: OrderStatus
    priority: int

    @property
    def key(self) -> str:
        return f"{self.participant}/{self.order_id}"

    @property
    def recipient(self) -> str:
        return self.participant


class Session(Message):
    """One product's trading session: how many time stamps and trades it has given out."""

    day: date
    interval: int
    stamps: int = 0
    trades: int = 0


class IntradayPrice(Message):
    """An intraday trade without its parties."""

    trade_id: str
    day: date
    interval: int
    start_ms: int
    minutes: int
    price_cents: int
    power_kw: int
    traded_ms: int

    @property
    def key(self) -> str:
        return self.trade_id
