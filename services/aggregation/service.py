"""Binds the aggregation rules to the messages of their topic."""

from schemas.messages.aggregation import (
    ConfirmMetering,
    ContestMetering,
    DecideMeteringContest,
    DeclareQuotas,
    FinaliseQuotas,
    RegisterReading,
)
from schemas.messages.base import Barrier, NewDay
from schemas.messages.metering import GridSum, OwnerSum, TrialSum
from schemas.messages.registry import MeteringPointEntry, ParticipantEntry
from services.aggregation.positions import follow_parties, pass_day, take_point, take_sum
from services.aggregation.quotas import declare_quotas, finalise_quotas, take_register
from services.aggregation.state import AggregationState
from services.aggregation.validation import confirm, contest, decide
from streams.runner import service
from streams.stage import Stage, relay

STAGE = Stage(
    "aggregation",
    AggregationState,
    {
        OwnerSum: take_sum,
        GridSum: take_sum,
        TrialSum: take_sum,
        DeclareQuotas: declare_quotas,
        RegisterReading: take_register,
        FinaliseQuotas: finalise_quotas,
        ConfirmMetering: confirm,
        ContestMetering: contest,
        DecideMeteringContest: decide,
        ParticipantEntry: follow_parties,
        MeteringPointEntry: take_point,
        NewDay: pass_day,
        Barrier: relay("aggregation"),
    },
    answered_later=(RegisterReading,),
)
serve = service(STAGE)
