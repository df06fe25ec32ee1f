"""The balancing market's topics."""

from schemas.messages.balancing import (
    BalancingConfirmation,
    BalancingEnergy,
    Contest,
    ContestBalancing,
    DecideBalancingContest,
)
from schemas.messages.balancing_offers import (
    AvailabilityDeclaration,
    AvailableEnergy,
    BalancingOffer,
    DailyOffer,
    ReserveBidDocument,
    StartUpOffer,
)
from schemas.messages.base import Barrier, Complete, Tick
from schemas.messages.batches import BalancingOffers
from schemas.messages.day_ahead import DayAheadPrices
from schemas.messages.dispatch import (
    AcknowledgeInstruction,
    Activation,
    BalancingNeed,
    BandNeed,
    CounterActivation,
    HoldHotReserve,
    InstructionAcknowledged,
    NeedPreview,
    NeedResult,
    ServiceInstruction,
    SetInstructionFormat,
    StartUnit,
)
from schemas.messages.documents import Document
from schemas.messages.grid_reports import (
    ControllerReport,
    Curtail,
    Curtailment,
    ReportServiceFailure,
)
from schemas.messages.metering import UnitOutput
from schemas.messages.priority_group import MeetPriorityImbalance, PriorityImbalance
from schemas.messages.registrations import ProviderBar
from schemas.messages.registry import MeteringPointEntry, ParticipantEntry, UnitEntry
from schemas.messages.reserves import ReserveContract
from schemas.messages.scheduling import UnitSchedule
from streams.catalogue.entry import OPERATORS, StageTopics, compacted, journal

ACTIVATIONS = journal(
    "activations",
    (Activation, ServiceInstruction, InstructionAcknowledged, NeedResult),
    "the instruction's or the need's id",
    "balancing",
    OPERATORS,
)
BALANCING_ENERGY = compacted(
    "balancing.energy", (BalancingEnergy,), "day/unit", "balancing", "estimator, settlement"
)
AVAILABLE_ENERGY = compacted(
    "balancing.available", (AvailableEnergy,), "day/unit", "balancing", OPERATORS
)
_RECORDS = (DailyOffer, BalancingConfirmation, Contest, Curtailment)
BALANCING_RECORDS = journal(
    "balancing.records", _RECORDS, "the message's own", "balancing", OPERATORS
)

_FROM_PROVIDERS = (
    BalancingOffer,
    BalancingOffers,
    ReserveBidDocument,
    StartUpOffer,
    AvailabilityDeclaration,
    SetInstructionFormat,
    AcknowledgeInstruction,
    ContestBalancing,
)
_FROM_OPERATORS = (
    BalancingNeed,
    BandNeed,
    CounterActivation,
    MeetPriorityImbalance,
    StartUnit,
    HoldHotReserve,
    ControllerReport,
    ReportServiceFailure,
    DecideBalancingContest,
    Curtail,
)

TOPICS = StageTopics(
    "balancing",
    reads=(
        *_FROM_PROVIDERS,
        *_FROM_OPERATORS,
        DayAheadPrices,
        ReserveContract,
        UnitSchedule,
        PriorityImbalance,
        UnitOutput,
        Tick,
        Complete,
        Barrier,
        ParticipantEntry,
        ProviderBar,
        UnitEntry,
        MeteringPointEntry,
    ),
    sources=("gateway", "registry", "day-ahead", "reserves", "scheduling", "metering"),
    results=(ACTIVATIONS, BALANCING_ENERGY, AVAILABLE_ENERGY, BALANCING_RECORDS),
    private=(
        Activation,
        ServiceInstruction,
        NeedResult,
        NeedPreview,
        BalancingEnergy,
        AvailableEnergy,
        Document,
        *_RECORDS,
    ),
)
