"""What the day-ahead and intraday markets both produce."""

from datetime import date

from schemas.calendar import day_text
from schemas.messages.base import Message
from schemas.messages.terms import Market, Side
from schemas.units import energy_of, value_of

REVERSED = "-reversed"


class Trade(Message):
    """A participant's trade with the exchange, which is everyone's counterparty.

    The two sides of an intraday match share a `trade_id`. No trade is rewritten: a wrong one is
    followed by its negative, whose id ends in -reversed. `secured_cents` is how much of the
    guarantee it uses until it is paid; where that is null, its cost before tax.
    """

    trade_id: str
    market: Market
    zone: str
    participant: str
    side: Side
    day: date
    interval: int
    start_ms: int
    minutes: int
    price_cents: int
    power_kw: int
    traded_ms: int
    order_id: str = ""
    secured_cents: int | None = None

    @property
    def key(self) -> str:
        return self.trade_id

    @property
    def recipient(self) -> str:
        return self.participant

    @property
    def energy_wh(self) -> int:
        return energy_of(self.power_kw, self.minutes)

    @property
    def value_cents(self) -> int:
        """ANRE 283/2020, points 646, 647, 650 and 651."""
        return value_of(self.price_cents, self.energy_wh)


class ExchangePosition(Message):
    """All of a participant's trades in one market for one day: the exchange's notification.

    `energy_wh` is sales less purchases in each settlement interval.
    """

    is_running_total = True

    market: Market
    participant: str
    day: date
    energy_wh: tuple[int, ...]
    sold_wh: int = 0
    sold_cents: int = 0
    bought_wh: int = 0
    bought_cents: int = 0

    @property
    def key(self) -> str:
        return f"{day_text(self.day)}/{self.market}/{self.participant}"
