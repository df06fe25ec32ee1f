"""Binds the scheduling rules to the messages of their topic."""

from schemas.messages.base import Complete, Tick
from schemas.messages.registry import ParticipantEntry
from schemas.messages.scheduling import (
    Notification,
)
from schemas.messages.trades import ExchangePosition
from services.scheduling.positions import (
    SchedulingState,
    close_days,
    regroup,
    take_exchange_position,
    take_notification,
)
from streams.runner import service
from streams.stage import Stage

STAGE = Stage(
    "scheduling",
    SchedulingState,
    {
        Notification: take_notification,
        ExchangePosition: take_exchange_position,
        ParticipantEntry: regroup,
        Tick: close_days,
        Complete: close_days,
    },
)
serve = service(STAGE)
