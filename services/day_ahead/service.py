"""Binds the day-ahead rules to the messages of their topic."""

from schemas.messages.average_price import ReportPurchases
from schemas.messages.base import Tick
from schemas.messages.day_ahead import (
    CancelDayAheadOffer,
    DayAheadOffer,
    ExchangeRate,
    ReferencePrices,
    SetVolumeLimits,
    TransferCapacity,
)
from schemas.messages.day_ahead_results import ContestConfirmation, DecideContest
from schemas.messages.day_ahead_session import (
    AbandonAuction,
    Decouple,
    ExtendGate,
    ReportIncident,
    ResolveIncident,
)
from schemas.messages.registrations import BalancingGuarantee
from schemas.messages.registry import ParticipantEntry
from schemas.messages.rule_changes import MarketRulebook
from schemas.messages.scheduling import PartySize
from schemas.messages.standing import Guarantee, Payment, Suspension
from services.day_ahead._rule_changes import objections, rescale
from services.day_ahead.average_price import take_purchases
from services.day_ahead.capacities import take_capacity
from services.day_ahead.confirmations import contest, decide_contest
from services.day_ahead.currency import take_rate
from services.day_ahead.decoupling import (
    abandon_auction,
    decouple_now,
    report_incident,
    resolve_incident,
)
from services.day_ahead.extension import extend_gate
from services.day_ahead.limits import set_limits
from services.day_ahead.offers import (
    cancel_offer,
    follow_guarantee,
    take_entry,
    take_offer,
    take_size,
    take_suspension,
)
from services.day_ahead.reference import take_reference_prices
from services.day_ahead.sessions import pass_time
from services.day_ahead.state import DayAheadState
from streams.runner import service
from streams.stage import Stage

STAGE = Stage(
    "day-ahead",
    DayAheadState,
    {
        DayAheadOffer: take_offer,
        CancelDayAheadOffer: cancel_offer,
        SetVolumeLimits: set_limits,
        TransferCapacity: take_capacity,
        ExchangeRate: take_rate,
        ReferencePrices: take_reference_prices,
        ReportPurchases: take_purchases,
        ReportIncident: report_incident,
        ResolveIncident: resolve_incident,
        Decouple: decouple_now,
        AbandonAuction: abandon_auction,
        ExtendGate: extend_gate,
        ContestConfirmation: contest,
        DecideContest: decide_contest,
        Guarantee: follow_guarantee,
        Payment: follow_guarantee,
        BalancingGuarantee: take_size,
        PartySize: take_size,
        Suspension: take_suspension,
        ParticipantEntry: take_entry,
        MarketRulebook: rescale,
        Tick: pass_time,
    },
    objections=objections,
)
serve = service(STAGE)
