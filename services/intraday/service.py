"""Binds the intraday rules to the messages of their topic."""

from typing import Any

from schemas.messages.base import Submission, Tick
from schemas.messages.intraday import (
    CancelOrder,
    CancelOrders,
    CancelTrade,
    ChangeOrder,
    HaltIntraday,
    PlaceBasket,
    PlaceOrder,
    RequestSnapshot,
    ResumeOrder,
    SetDeadManTimer,
    SetIntradayLimits,
    SuspendOrder,
)
from schemas.messages.registrations import BalancingGuarantee
from schemas.messages.registry import ParticipantEntry
from schemas.messages.scheduling import PartySize
from schemas.messages.standing import Guarantee, Payment, Suspension
from services.intraday._cancellation import cancel_trade
from services.intraday._deadlines import Handler, after_deadlines, set_timer
from services.intraday._limits import set_limits
from services.intraday._rule_changes import objections
from services.intraday._snapshot import take_snapshot
from services.intraday.sessions import (
    halt,
    pass_time,
    take_entry,
    take_guarantee,
    take_size,
    take_suspension,
)
from services.intraday.state import IntradayState
from services.intraday.trading import (
    cancel,
    cancel_all,
    change,
    place,
    place_basket,
    resume,
    suspend,
)
from streams.runner import service
from streams.stage import Stage

# Each of these gives its own answer, with the outcome of the orders that it is about.
_TRADING: dict[type[Submission], Handler[Any]] = {
    PlaceOrder: place,
    PlaceBasket: place_basket,
    ChangeOrder: change,
    CancelOrder: cancel,
    CancelOrders: cancel_all,
    SuspendOrder: suspend,
    ResumeOrder: resume,
    SetDeadManTimer: set_timer,
    RequestSnapshot: take_snapshot,
}

STAGE = Stage(
    "intraday",
    IntradayState,
    {
        **{kind: after_deadlines(handler) for kind, handler in _TRADING.items()},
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
    answered_later=tuple(_TRADING),
    objections=objections,
    answered_first=tuple(_TRADING),
    commits_often=True,
)
serve = service(STAGE)
