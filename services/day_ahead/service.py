"""Binds the day-ahead rules to the messages of their topic."""

from schemas.messages.base import Tick
from schemas.messages.day_ahead import (
    CancelDayAheadOffer,
    DayAheadOffer,
    ReferencePrices,
    TransferCapacity,
)
from services.day_ahead.gates import close_gates
from services.day_ahead.offers import cancel_offer, take_capacity, take_offer
from services.day_ahead.reference import take_reference_prices
from services.day_ahead.state import DayAheadState
from streams.runner import service
from streams.stage import Stage

STAGE = Stage(
    "day-ahead",
    DayAheadState,
    {
        DayAheadOffer: take_offer,
        CancelDayAheadOffer: cancel_offer,
        TransferCapacity: take_capacity,
        ReferencePrices: take_reference_prices,
        Tick: close_gates,
    },
)
serve = service(STAGE)
