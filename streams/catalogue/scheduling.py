"""Scheduling's topics."""

from schemas.messages.base import Complete, Tick
from schemas.messages.batches import Notifications
from schemas.messages.documents import Document
from schemas.messages.intraday import SessionsClosed
from schemas.messages.registry import ParticipantEntry, UnitEntry
from schemas.messages.scheduling import (
    AllocateCapacity,
    ContractedPosition,
    FinalPosition,
    Notification,
    NotificationCheck,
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
UNIT_SCHEDULES = compacted("scheduling.units", (UnitSchedule,), "day/unit", "scheduling", OPERATORS)

TOPICS = StageTopics(
    "scheduling",
    reads=(
        Notification,
        Notifications,
        ScheduleDocument,
        AllocateCapacity,
        ExchangePosition,
        SessionsClosed,
        Complete,
        Tick,
        ParticipantEntry,
        UnitEntry,
    ),
    sources=("gateway", "registry", "day-ahead", "intraday"),
    results=(CONTRACTED_POSITIONS, UNIT_SCHEDULES, PLANNED_IMBALANCES),
    private=(NotificationCheck, ContractedPosition, FinalPosition, Document),
)
