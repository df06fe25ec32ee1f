"""Binds the balancing rules to the messages of their topic."""

from schemas.messages import balancing, balancing_offers, dispatch, grid_reports
from schemas.messages.base import Barrier, Complete, Tick
from schemas.messages.day_ahead import DayAheadPrices
from schemas.messages.metering import UnitOutput
from schemas.messages.priority_group import MeetPriorityImbalance, PriorityImbalance
from schemas.messages.registrations import ProviderBar
from schemas.messages.registry import MeteringPointEntry, ParticipantEntry, UnitEntry
from schemas.messages.reserves import ReserveContract
from schemas.messages.scheduling import UnitSchedule
from services.balancing import (
    bands,
    confirmations,
    days,
    documents,
    instructions,
    needs,
    offers,
    priority_imbalance,
    starts,
)
from services.balancing._preview import take_need
from services.balancing._rule_changes import objections
from services.balancing.availability import declare
from services.balancing.curtailment import curtail
from services.balancing.delivery import take_output
from services.balancing.state import BalancingState
from streams.runner import service
from streams.stage import Stage, relay

STAGE = Stage(
    "balancing",
    BalancingState,
    {
        balancing_offers.BalancingOffer: offers.take_offer,
        balancing_offers.ReserveBidDocument: documents.take_document,
        balancing_offers.StartUpOffer: offers.take_standing_offer,
        balancing_offers.AvailabilityDeclaration: declare,
        dispatch.SetInstructionFormat: documents.set_format,
        dispatch.BandNeed: bands.meet_band,
        dispatch.BalancingNeed: take_need,
        dispatch.CounterActivation: needs.counter_activate,
        MeetPriorityImbalance: priority_imbalance.meet,
        PriorityImbalance: priority_imbalance.take,
        dispatch.StartUnit: starts.start_unit,
        dispatch.HoldHotReserve: starts.hold_hot,
        grid_reports.Curtail: curtail,
        dispatch.AcknowledgeInstruction: instructions.acknowledge,
        grid_reports.ControllerReport: bands.take_report,
        grid_reports.ReportServiceFailure: instructions.report_failure,
        balancing.ContestBalancing: confirmations.contest,
        balancing.DecideBalancingContest: confirmations.decide,
        DayAheadPrices: days.take_prices,
        ReserveContract: days.take_contract,
        ParticipantEntry: days.take_participant,
        UnitEntry: days.take_unit,
        MeteringPointEntry: days.take_point,
        UnitSchedule: days.take_schedule,
        UnitOutput: take_output,
        Barrier: relay("balancing"),
        ProviderBar: lambda state, bar: state.bars.take(bar),
        Complete: days.finish_days,
        Tick: days.advance,
    },
    answered_later=(balancing_offers.ReserveBidDocument,),
    objections=objections,
)
serve = service(STAGE)
