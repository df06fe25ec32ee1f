"""What the market watch publishes: running figures for anyone, and alerts for the overseers."""

from datetime import date
from enum import StrEnum

from schemas.messages.base import Message, Record
from schemas.messages.intraday import ForContract


class Candle(Record):
    """A product's trades in the rulebook's `candle_minutes` from `start_ms`."""

    start_ms: int
    trades: int
    energy_wh: int
    first_cents: int
    highest_cents: int
    lowest_cents: int
    last_cents: int


class ProductStatistics(ForContract):
    """An intraday product's trading so far, without the trades that were cancelled."""

    trades: int
    energy_wh: int
    average_cents: int | None
    candles: tuple[Candle, ...]


class IntradayIndices(Message):
    """A delivery day's volume-weighted intraday prices so far. One without a trade is null."""

    day: date
    trades: int
    energy_wh: int
    base_cents: int | None
    peak_cents: int | None
    off_peak_cents: int | None
    last_hour_cents: int | None
    last_three_hours_cents: int | None

    @property
    def key(self) -> str:
        return str(self.day)


class AlertKind(StrEnum):
    WASH_TRADE = "wash_trade"
    PULLED_ORDERS = "pulled_orders"
    FAR_PRICE = "far_price"
    WITHHELD_CAPACITY = "withheld_capacity"


class Evidence(Record):
    """Where a record behind an alert is. A restore from a backup changes offsets, but no key."""

    topic: str
    offset: int
    record_key: str


class MarketAlert(Message):
    """Conduct that is worth a look (ANRE 283/2020, points 756 and 757). It proves nothing.

    If later records take its grounds away, it is published again as `withdrawn`.
    """

    alert_id: str
    kind: AlertKind
    day: date
    participants: tuple[str, ...]
    text: str
    evidence: tuple[Evidence, ...]
    withdrawn: bool = False

    @property
    def key(self) -> str:
        return self.alert_id
