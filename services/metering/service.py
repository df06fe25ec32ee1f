"""Binds the metering rules to the messages of their topic."""

from schemas.messages.base import Barrier, NewDay
from schemas.messages.metering import MeterReadings
from schemas.messages.registry import MeteringPointEntry
from services.metering.gaps import pass_day
from services.metering.readings import take_readings
from services.metering.state import MeteringState
from services.metering.sums import add_point
from streams.sharing import shared_service
from streams.stage import Stage, relay

STAGE = Stage(
    "metering",
    MeteringState,
    {
        MeterReadings: take_readings,
        MeteringPointEntry: add_point,
        NewDay: pass_day,
        Barrier: relay("metering"),
    },
)
serve = shared_service(STAGE)
