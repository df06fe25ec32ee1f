"""Binds the reserve market's rules to the messages of their topic."""

from schemas.messages.balancing_offers import AvailableEnergy
from schemas.messages.base import Complete, Tick
from schemas.messages.registrations import ProviderBar
from schemas.messages.reserves import (
    AnnounceReserveAuction,
    DecideShortage,
    RecordReserveContract,
    ReserveOffer,
)
from services.reserves.auctions import announce, close_auctions, decide_shortage, take_offer
from services.reserves.contracts import record_contract
from services.reserves.provision import close_days, take_available, take_bar
from services.reserves.state import ReservesState
from streams.runner import service
from streams.stage import Stage

STAGE = Stage(
    "reserves",
    ReservesState,
    {
        AnnounceReserveAuction: announce,
        ReserveOffer: take_offer,
        DecideShortage: decide_shortage,
        RecordReserveContract: record_contract,
        AvailableEnergy: take_available,
        Complete: close_days,
        ProviderBar: take_bar,
        Tick: close_auctions,
    },
)
serve = service(STAGE)
