"""Binds the registry rules to the messages of their topic."""

from schemas.messages.access import SetAccess
from schemas.messages.registry import (
    RegisterMeteringPoint,
    RegisterParticipant,
    RegisterUnit,
    RequestTransfer,
)
from schemas.messages.standing import PostGuarantee, SetSuspension
from services.registry.access import set_access
from services.registry.entries import register_participant, register_point, register_unit
from services.registry.standing import post_guarantee, set_suspension
from services.registry.state import RegistryState
from services.registry.transfers import request_transfer
from streams.runner import service
from streams.stage import Stage

STAGE = Stage(
    "registry",
    RegistryState,
    {
        RegisterParticipant: register_participant,
        RegisterUnit: register_unit,
        SetAccess: set_access,
        RegisterMeteringPoint: register_point,
        RequestTransfer: request_transfer,
        PostGuarantee: post_guarantee,
        SetSuspension: set_suspension,
    },
)
serve = service(STAGE)
