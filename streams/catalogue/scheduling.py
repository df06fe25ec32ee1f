"""Scheduling's topics."""

from schemas.messages.base import Complete, Tick
from schemas.messages.registry import ParticipantEntry, UnitEntry
from schemas.messages.scheduling import ContractedPosition, Notification, NotificationCheck
from schemas.messages.trades import ExchangePosition
from streams.catalogue.entry import StageTopics, compacted

CONTRACTED_POSITIONS = compacted(
    "positions.contracted",
    (ContractedPosition,),
    "day/party",
    "scheduling",
    "estimator, settlement",
)

TOPICS = StageTopics(
    "scheduling",
    reads=(Notification, ExchangePosition, Complete, Tick, ParticipantEntry, UnitEntry),
    sources=("gateway", "registry", "day-ahead", "intraday"),
    results=(CONTRACTED_POSITIONS,),
    private=(NotificationCheck, ContractedPosition),
)
