"""The day-ahead market's topics."""

from schemas.messages.base import Tick
from schemas.messages.day_ahead import (
    AuctionSummary,
    CancelDayAheadOffer,
    DayAheadOffer,
    DayAheadPrices,
    OfferResult,
    ReferencePrices,
    TransferCapacity,
)
from schemas.messages.registry import UnitEntry
from schemas.messages.standing import GuaranteeStatus
from schemas.messages.trades import Trade
from streams.catalogue.entry import PUBLIC, StageTopics, compacted
from streams.catalogue.exchange import EXCHANGE_POSITIONS, STANDING, TRADES

DAY_AHEAD_PRICES = compacted(
    "day-ahead.prices",
    (DayAheadPrices,),
    "day/zone",
    "day-ahead",
    f"{PUBLIC}, estimator, settlement",
)
AUCTIONS = compacted("day-ahead.auctions", (AuctionSummary,), "day", "day-ahead", PUBLIC)

TOPICS = StageTopics(
    "day-ahead",
    reads=(
        DayAheadOffer,
        CancelDayAheadOffer,
        TransferCapacity,
        ReferencePrices,
        Tick,
        UnitEntry,
        *STANDING,
    ),
    sources=("gateway", "registry", "invoicing"),
    results=(DAY_AHEAD_PRICES, AUCTIONS, TRADES, EXCHANGE_POSITIONS),
    private=(OfferResult, Trade, GuaranteeStatus),
)
