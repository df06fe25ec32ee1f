"""Binds the registry rules to the messages of their topic."""

from schemas.messages.registry import (
    RegisterMeteringPoint,
    RegisterParticipant,
    RegisterUnit,
)
from services.registry.entries import register_participant, register_point, register_unit
from streams.runner import service
from streams.stage import Stage
from streams.state import State

STAGE = Stage(
    "registry",
    State,
    {
        RegisterParticipant: register_participant,
        RegisterUnit: register_unit,
        RegisterMeteringPoint: register_point,
    },
)
serve = service(STAGE)
