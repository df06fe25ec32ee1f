"""Scheduling's topics."""

from schemas.messages.aggregation import MeteredPosition
from schemas.messages.balancing import BalancingEnergy
from schemas.messages.base import Complete, NewDay, Tick
from schemas.messages.batches import Notifications
from schemas.messages.day_ahead_results import AuctionSummary
from schemas.messages.documents import Document
from schemas.messages.intraday import SessionsClosed
from schemas.messages.left_bank import ReturnSchedule, VirtualImbalance
from schemas.messages.priority_group import PriorityImbalance
from schemas.messages.registrations import BalancingGuarantee
from schemas.messages.registry import ParticipantEntry, UnitEntry
from schemas.messages.scheduling import (
    AllocateCapacity,
    ContractedPosition,
    FinalPosition,
    Notification,
    NotificationCheck,
    NotifiedPlan,
    PlannedImbalance,
    PlannedSystemImbalance,
    ScheduleDocument,
    UnitSchedule,
)
from schemas.messages.trades import ExchangePosition
from streams.catalogue.entry import OPERATORS, StageTopics, compacted

CONTRACTED_POSITIONS = compacted(
    "positions.contracted",
    (ContractedPosition,),
    "day/party",
    "scheduling",
    "estimator, settlement",
)
PLANNED_IMBALANCES = compacted(
    "scheduling.imbalances",
    (PlannedImbalance, PlannedSystemImbalance),
    "day/party, or day",
    "scheduling",
    OPERATORS,
)
PRIORITY_IMBALANCES = compacted(
    "scheduling.priority", (PriorityImbalance,), "day", "scheduling", OPERATORS
)
UNIT_SCHEDULES = compacted("scheduling.units", (UnitSchedule,), "day/unit", "scheduling", OPERATORS)
VIRTUAL_IMBALANCES = compacted(
    "left-bank.imbalances", (VirtualImbalance,), "day/party", "scheduling", OPERATORS
)
RETURNS = compacted("left-bank.returns", (ReturnSchedule,), "day/party", "scheduling", OPERATORS)

TOPICS = StageTopics(
    "scheduling",
    reads=(
        Notification,
        Notifications,
        ScheduleDocument,
        AllocateCapacity,
        ExchangePosition,
        AuctionSummary,
        SessionsClosed,
        Complete,
        Tick,
        NewDay,
        MeteredPosition,
        BalancingEnergy,
        ParticipantEntry,
        UnitEntry,
        BalancingGuarantee,
    ),
    sources=("gateway", "registry", "day-ahead", "intraday", "aggregation", "balancing"),
    results=(
        CONTRACTED_POSITIONS,
        UNIT_SCHEDULES,
        PLANNED_IMBALANCES,
        VIRTUAL_IMBALANCES,
        RETURNS,
        PRIORITY_IMBALANCES,
    ),
    private=(
        NotifiedPlan,
        NotificationCheck,
        ContractedPosition,
        FinalPosition,
        Document,
        VirtualImbalance,
        ReturnSchedule,
    ),
)
