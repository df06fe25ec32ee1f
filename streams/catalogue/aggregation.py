"""Aggregation's topics."""

from schemas.messages.aggregation import (
    ConfirmMetering,
    ContestMetering,
    DecideMeteringContest,
    DeclareQuotas,
    FinaliseQuotas,
    MeteredPosition,
    MeteringContest,
    MeteringValidation,
    ProfiledEnergy,
    ProfileQuotas,
    RegisterReading,
)
from schemas.messages.base import Barrier, NewDay
from schemas.messages.metering import GridSum, OwnerSum, TrialSum
from schemas.messages.registry import MeteringPointEntry, ParticipantEntry
from streams.catalogue.entry import OPERATORS, StageTopics, compacted

METERED_POSITIONS = compacted(
    "positions.metered", (MeteredPosition,), "day/party", "aggregation", "estimator, settlement"
)
PROFILES = compacted(
    "metering.profiles",
    (ProfileQuotas, ProfiledEnergy),
    "month/grid, or day/participant/grid",
    "aggregation",
    OPERATORS,
)
VALIDATIONS = compacted(
    "metering.validations", (MeteringValidation,), "month/participant", "aggregation", "settlement"
)

_FROM_GRID_OPERATORS = (DeclareQuotas, RegisterReading, FinaliseQuotas, DecideMeteringContest)

TOPICS = StageTopics(
    "aggregation",
    reads=(
        *_FROM_GRID_OPERATORS,
        ConfirmMetering,
        ContestMetering,
        OwnerSum,
        GridSum,
        TrialSum,
        NewDay,
        Barrier,
        ParticipantEntry,
        MeteringPointEntry,
    ),
    sources=("gateway", "registry", "metering"),
    results=(METERED_POSITIONS, PROFILES, VALIDATIONS),
    private=(MeteredPosition, ProfileQuotas, ProfiledEnergy, MeteringValidation, MeteringContest),
)
