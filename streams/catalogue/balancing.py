"""The balancing market's topics."""

from schemas.messages.balancing import (
    Activation,
    BalancingEnergy,
    BalancingNeed,
    BalancingOffer,
    NeedResult,
)
from schemas.messages.base import Tick
from schemas.messages.metering import UnitOutput
from schemas.messages.registry import ParticipantEntry, UnitEntry
from schemas.messages.scheduling import UnitSchedule
from streams.catalogue.entry import OPERATORS, StageTopics, compacted, journal

ACTIVATIONS = journal("activations", (Activation,), "activation id", "balancing", OPERATORS)
BALANCING_ENERGY = compacted(
    "balancing.energy", (BalancingEnergy,), "day/unit", "balancing", "estimator, settlement"
)

TOPICS = StageTopics(
    "balancing",
    reads=(
        BalancingOffer,
        BalancingNeed,
        UnitSchedule,
        UnitOutput,
        Tick,
        ParticipantEntry,
        UnitEntry,
    ),
    sources=("gateway", "registry", "scheduling", "metering"),
    results=(ACTIVATIONS, BALANCING_ENERGY),
    private=(Activation, NeedResult, BalancingEnergy),
)
