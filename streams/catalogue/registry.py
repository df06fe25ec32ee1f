"""The registry's topics."""

from schemas.messages.access import AccessGrant, SetAccess
from schemas.messages.registry import (
    ParticipantEntry,
    RegisterMeteringPoint,
    RegisterParticipant,
    RegisterUnit,
    RequestTransfer,
    TransferStatus,
)
from schemas.messages.standing import PostGuarantee, SetSuspension, Suspension
from streams.catalogue.entry import ENTRIES, StageTopics, compacted

REGISTER = compacted("register", ENTRIES, "kind/code", "registry", "settlement")
GRANTS = compacted("access", (AccessGrant,), "holder", "registry", "portal")

TOPICS = StageTopics(
    "registry",
    reads=(
        RegisterParticipant,
        RegisterUnit,
        RegisterMeteringPoint,
        RequestTransfer,
        PostGuarantee,
        SetSuspension,
        SetAccess,
    ),
    sources=("gateway",),
    results=(REGISTER, GRANTS),
    private=(ParticipantEntry, TransferStatus, Suspension),
)
