"""The intraday market's topics."""

from schemas.messages.base import Tick
from schemas.messages.intraday import (
    CancelOrder,
    ChangeOrder,
    IntradayPrice,
    Order,
    PlaceOrder,
    ResumeOrder,
    SuspendOrder,
)
from schemas.messages.standing import (
    GuaranteeStatus,
)
from schemas.messages.trades import Trade
from streams.catalogue.entry import PUBLIC, StageTopics, journal
from streams.catalogue.exchange import EXCHANGE_POSITIONS, STANDING, TRADES

INTRADAY_PRICES = journal("intraday.prices", (IntradayPrice,), "trade id", "intraday", PUBLIC)

TOPICS = StageTopics(
    "intraday",
    reads=(PlaceOrder, ChangeOrder, CancelOrder, SuspendOrder, ResumeOrder, Tick, *STANDING),
    sources=("gateway", "registry", "invoicing"),
    results=(INTRADAY_PRICES, TRADES, EXCHANGE_POSITIONS),
    private=(Order, Trade, GuaranteeStatus),
)
