"""Binds the metering rules to the messages of their topic."""

from schemas.messages.metering import (
    MeterReadings,
)
from schemas.messages.registry import MeteringPointEntry
from services.metering.readings import MeteringState, add_point, take_readings
from streams.runner import service
from streams.stage import Stage

STAGE = Stage(
    "metering", MeteringState, {MeterReadings: take_readings, MeteringPointEntry: add_point}
)
serve = service(STAGE)
