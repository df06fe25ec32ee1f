"""What the reserves stage remembers."""

from schemas.messages.balancing_offers import AvailableEnergy
from schemas.messages.registrations import ProviderBar
from schemas.messages.reserves import (
    AnnounceReserveAuction,
    ReserveAuction,
    ReserveContract,
    ReserveOffer,
)
from schemas.rulebooks.rulebook import Rulebook
from schemas.standings import Bars
from streams.state import State


class ReservesState(State):
    """Auctions and contracts stay, so that no id is used twice. There are a few a month."""

    def __init__(self, rulebook: Rulebook) -> None:
        super().__init__(rulebook)
        self.bars = Bars(self.table("bars", ProviderBar))
        self.auctions = self.table("auctions", ReserveAuction)
        self.announcements = self.table("announcements", AnnounceReserveAuction)
        self.offers = self.table("offers", ReserveOffer)
        self.contracts = self.table("contracts", ReserveContract)
        self.available = self.table("available", AvailableEnergy)
