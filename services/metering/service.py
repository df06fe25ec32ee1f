"""Binds the metering rules to the messages of their topic."""

from schemas.messages.base import Barrier, NewDay
from schemas.messages.metering import MeterReadings
from schemas.messages.registry import MeteringPointEntry
from services.metering.gaps import pass_day, take_point
from services.metering.readings import take_readings
from services.metering.state import MeteringState
from streams.sharing import shared_service
from streams.stage import Stage, relay

STAGE = Stage(
    "metering",
    MeteringState,
    {
        MeterReadings: take_readings,
        MeteringPointEntry: take_point,
        NewDay: pass_day,
        Barrier: relay("metering"),
    },
    answered_later=(MeterReadings,),
)
serve = shared_service(STAGE)
