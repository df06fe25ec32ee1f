"""Binds the intraday rules to the messages of their topic."""

from schemas.messages.base import Tick
from schemas.messages.intraday import (
    CancelOrder,
    ChangeOrder,
    PlaceOrder,
    ResumeOrder,
    SuspendOrder,
)
from services.intraday.trading import (
    IntradayState,
    cancel,
    change,
    close_sessions,
    place,
    resume,
    suspend,
)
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
        Tick: close_sessions,
    },
)
serve = service(STAGE)
