"""Binds the balancing rules to the messages of their topic."""

from schemas.messages.balancing import (
    BalancingNeed,
    BalancingOffer,
)
from schemas.messages.base import Tick
from schemas.messages.metering import UnitOutput
from schemas.messages.scheduling import UnitSchedule
from services.balancing.dispatch import close_days, measure, meet_need, take_schedule
from services.balancing.offers import take_offer
from services.balancing.state import BalancingState
from streams.runner import service
from streams.stage import Stage

STAGE = Stage(
    "balancing",
    BalancingState,
    {
        BalancingOffer: take_offer,
        BalancingNeed: meet_need,
        UnitSchedule: take_schedule,
        UnitOutput: measure,
        Tick: close_days,
    },
)
serve = service(STAGE)
