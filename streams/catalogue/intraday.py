"""The intraday market's topics."""

from schemas.messages.base import Tick
from schemas.messages.intraday import (
    CancelOrder,
    CancelOrders,
    CancelTrade,
    ChangeOrder,
    DepthChange,
    DepthSnapshot,
    HaltIntraday,
    IntradayPrice,
    IntradayStatus,
    IntradaySummary,
    Order,
    PlaceBasket,
    PlaceOrder,
    RequestSnapshot,
    ResumeOrder,
    SetDeadManTimer,
    SetIntradayLimits,
    SuspendOrder,
    TradeCancelled,
    TradingSnapshot,
)
from schemas.messages.standing import GuaranteeStatus
from schemas.messages.trades import Trade
from streams.catalogue.entry import PUBLIC, StageTopics, compacted, journal, recent
from streams.catalogue.exchange import EXCHANGE_POSITIONS, STANDING, TRADES

_CONTRACT = "day/interval/length"

INTRADAY_PRICES = journal("intraday.prices", (IntradayPrice,), _CONTRACT, "intraday", PUBLIC)
DEPTH_CHANGES = recent("intraday.depth.changes", (DepthChange,), _CONTRACT, "intraday", PUBLIC)
DEPTH_SNAPSHOTS = compacted(
    "intraday.depth.snapshots", (DepthSnapshot,), _CONTRACT, "intraday", PUBLIC
)
INTRADAY_SUMMARIES = journal(
    "intraday.summaries", (IntradaySummary,), f"hour/{_CONTRACT}", "intraday", PUBLIC
)
INTRADAY_STATUS = compacted("intraday.status", (IntradayStatus,), "status", "intraday", PUBLIC)

TOPICS = StageTopics(
    "intraday",
    reads=(
        PlaceOrder,
        ChangeOrder,
        CancelOrder,
        SuspendOrder,
        ResumeOrder,
        PlaceBasket,
        CancelOrders,
        SetDeadManTimer,
        RequestSnapshot,
        HaltIntraday,
        SetIntradayLimits,
        CancelTrade,
        Tick,
        *STANDING,
    ),
    sources=("gateway", "registry", "invoicing", "scheduling"),
    results=(
        INTRADAY_PRICES,
        DEPTH_CHANGES,
        DEPTH_SNAPSHOTS,
        INTRADAY_SUMMARIES,
        INTRADAY_STATUS,
        TRADES,
        EXCHANGE_POSITIONS,
    ),
    private=(Order, Trade, TradeCancelled, GuaranteeStatus, TradingSnapshot),
)
