"""The day-ahead market's topics."""

from schemas.messages.average_price import AveragePrice, ReportPurchases
from schemas.messages.base import Tick
from schemas.messages.batches import DayAheadOffers
from schemas.messages.day_ahead import (
    CancelDayAheadOffer,
    DayAheadOffer,
    DayAheadPrices,
    ExchangeRate,
    OfferedCapacity,
    PriceScale,
    ReferencePrices,
    SetVolumeLimits,
    StandingOffer,
    TransferCapacity,
)
from schemas.messages.day_ahead_results import (
    AggregateCurves,
    AnonymousBlock,
    AuctionSummary,
    ConfirmationStatus,
    ContestConfirmation,
    DecideContest,
    OfferResult,
    TradeConfirmation,
)
from schemas.messages.day_ahead_session import (
    AbandonAuction,
    AuctionNotice,
    AuctionSession,
    Decouple,
    ExtendGate,
    ReportIncident,
    ResolveIncident,
)
from schemas.messages.registry import UnitEntry
from schemas.messages.standing import GuaranteeStatus
from schemas.messages.trades import Trade
from streams.catalogue.entry import OPERATORS, PUBLIC, StageTopics, compacted, journal
from streams.catalogue.exchange import EXCHANGE_POSITIONS, STANDING, TRADES

_STAGE = "day-ahead"

DAY_AHEAD_PRICES = compacted(
    "day-ahead.prices", (DayAheadPrices,), "day/zone", _STAGE, f"{PUBLIC}, estimator, settlement"
)
AUCTIONS = compacted("day-ahead.auctions", (AuctionSummary,), "day", _STAGE, PUBLIC)
AVERAGE_PRICES = compacted("day-ahead.average-prices", (AveragePrice,), "month", _STAGE, PUBLIC)
CURVES = compacted("day-ahead.curves", (AggregateCurves,), "day/zone/interval", _STAGE, PUBLIC)
BLOCKS = compacted("day-ahead.blocks", (AnonymousBlock,), "day/number", _STAGE, PUBLIC)
SCALES = compacted("day-ahead.scales", (PriceScale,), "day", _STAGE, PUBLIC)
CAPACITIES = compacted("day-ahead.capacities", (OfferedCapacity,), "day/from/to", _STAGE, PUBLIC)
SESSIONS = compacted("day-ahead.sessions", (AuctionSession,), "day", _STAGE, PUBLIC)
NOTICES = journal("day-ahead.notices", (AuctionNotice,), "day", _STAGE, PUBLIC)
CONTESTS = journal(
    "day-ahead.contests", (ConfirmationStatus,), "day/participant", _STAGE, OPERATORS
)

TOPICS = StageTopics(
    _STAGE,
    reads=(
        DayAheadOffer,
        DayAheadOffers,
        CancelDayAheadOffer,
        SetVolumeLimits,
        TransferCapacity,
        ExchangeRate,
        ReferencePrices,
        ReportPurchases,
        ReportIncident,
        ResolveIncident,
        Decouple,
        AbandonAuction,
        ExtendGate,
        ContestConfirmation,
        DecideContest,
        Tick,
        UnitEntry,
        *STANDING,
    ),
    sources=("gateway", "registry", "invoicing", "scheduling"),
    results=(
        DAY_AHEAD_PRICES,
        AUCTIONS,
        AVERAGE_PRICES,
        CURVES,
        BLOCKS,
        SCALES,
        CAPACITIES,
        SESSIONS,
        NOTICES,
        CONTESTS,
        TRADES,
        EXCHANGE_POSITIONS,
    ),
    private=(
        StandingOffer,
        OfferResult,
        Trade,
        TradeConfirmation,
        ConfirmationStatus,
        GuaranteeStatus,
    ),
)
