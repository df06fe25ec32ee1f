"""The registry's topics."""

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

TOPICS = StageTopics(
    "registry",
    reads=(
        RegisterParticipant,
        RegisterUnit,
        RegisterMeteringPoint,
        RequestTransfer,
        PostGuarantee,
        SetSuspension,
    ),
    sources=("gateway",),
    results=(REGISTER,),
    private=(ParticipantEntry, TransferStatus, Suspension),
)
