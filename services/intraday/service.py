"""Binds the intraday rules to the messages of their topic."""

from schemas.messages.base import Tick
from schemas.messages.intraday import (
    CancelOrder,
    CancelTrade,
    ChangeOrder,
    HaltIntraday,
    PlaceOrder,
    ResumeOrder,
    SetIntradayLimits,
    SuspendOrder,
)
from schemas.messages.registrations import BalancingGuarantee
from schemas.messages.registry import ParticipantEntry
from schemas.messages.scheduling import PartySize
from schemas.messages.standing import Guarantee, Payment, Suspension
from services.intraday._cancellation import cancel_trade
from services.intraday._limits import set_limits
from services.intraday._rule_changes import objections
from services.intraday.sessions import (
    halt,
    pass_time,
    take_entry,
    take_guarantee,
    take_size,
    take_suspension,
)
from services.intraday.state import IntradayState
from services.intraday.trading import cancel, change, place, resume, suspend
from streams.runner import service
from streams.stage import Stage

STAGE = Stage(
    "intraday",
    IntradayState,
    {
        PlaceOrder: place,
        ChangeOrder: change,
        CancelOrder: cancel,
        SuspendOrder: suspend,
        ResumeOrder: resume,
        HaltIntraday: halt,
        SetIntradayLimits: set_limits,
        CancelTrade: cancel_trade,
        Guarantee: take_guarantee,
        Payment: take_guarantee,
        ParticipantEntry: take_entry,
        BalancingGuarantee: take_size,
        PartySize: take_size,
        Suspension: take_suspension,
        Tick: pass_time,
    },
    objections=objections,
)
serve = service(STAGE)
