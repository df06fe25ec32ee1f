"""Binds the scheduling rules to the messages of their topic."""

from schemas.messages.aggregation import MeteredPosition
from schemas.messages.balancing import BalancingEnergy
from schemas.messages.base import Complete, NewDay, Tick
from schemas.messages.day_ahead_results import AuctionSummary
from schemas.messages.intraday import SessionsClosed
from schemas.messages.registrations import BalancingGuarantee
from schemas.messages.registry import ParticipantEntry
from schemas.messages.scheduling import AllocateCapacity, Notification, ScheduleDocument
from schemas.messages.trades import ExchangePosition
from services.scheduling.arrivals import (
    regroup,
    take_auction,
    take_exchange_position,
    take_plain_notification,
    take_right,
)
from services.scheduling.documents import take_document
from services.scheduling.finality import finalise, take_sessions
from services.scheduling.left_bank import plan_return, take_balancing, take_metered
from services.scheduling.size import take_guarantee
from services.scheduling.state import SchedulingState
from streams.runner import service
from streams.stage import Stage

STAGE = Stage(
    "scheduling",
    SchedulingState,
    {
        Notification: take_plain_notification,
        ScheduleDocument: take_document,
        AllocateCapacity: take_right,
        ExchangePosition: take_exchange_position,
        AuctionSummary: take_auction,
        ParticipantEntry: regroup,
        SessionsClosed: take_sessions,
        MeteredPosition: take_metered,
        BalancingEnergy: take_balancing,
        BalancingGuarantee: take_guarantee,
        NewDay: plan_return,
        Tick: finalise,
        Complete: finalise,
    },
    answered_later=(ScheduleDocument,),
    unhurried=(ExchangePosition,),
)
serve = service(STAGE)
