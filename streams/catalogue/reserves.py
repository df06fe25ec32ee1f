"""The reserve market's topics."""

from schemas.messages.balancing_offers import AvailableEnergy
from schemas.messages.base import Complete, Tick
from schemas.messages.registrations import ProviderBar
from schemas.messages.registry import ParticipantEntry, UnitEntry
from schemas.messages.reserves import (
    AnnounceReserveAuction,
    DecideShortage,
    RecordReserveContract,
    ReserveAuction,
    ReserveContract,
    ReserveDelivery,
    ReserveOffer,
)
from streams.catalogue.entry import OPERATORS, PUBLIC, StageTopics, compacted, journal

RESERVE_AUCTIONS = compacted(
    "reserves.auctions", (ReserveAuction,), "auction id", "reserves", PUBLIC
)
RESERVE_CONTRACTS = journal(
    "reserves.contracts", (ReserveContract,), "contract id", "reserves", OPERATORS
)
RESERVE_DELIVERIES = compacted(
    "reserves.deliveries", (ReserveDelivery,), "day/contract id", "reserves", "settlement"
)

TOPICS = StageTopics(
    "reserves",
    reads=(
        AnnounceReserveAuction,
        ReserveOffer,
        DecideShortage,
        RecordReserveContract,
        AvailableEnergy,
        Complete,
        Tick,
        ParticipantEntry,
        ProviderBar,
        UnitEntry,
    ),
    sources=("gateway", "registry", "balancing"),
    results=(RESERVE_AUCTIONS, RESERVE_CONTRACTS, RESERVE_DELIVERIES),
    private=(ReserveContract, ReserveDelivery),
)
