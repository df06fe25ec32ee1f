"""What the day-ahead stage remembers."""

from schemas.messages.day_ahead import (
    AuctionSummary,
    DayAheadPrices,
    StandingOffer,
    TransferCapacity,
)
from schemas.rulebooks.rulebook import Rulebook
from streams.state import State


class DayAheadState(State):
    def __init__(self, rulebook: Rulebook) -> None:
        super().__init__(rulebook)
        self.offers = self.table("offers", StandingOffer)
        self.capacities = self.table("capacities", TransferCapacity)
        self.prices = self.table("prices", DayAheadPrices)
        self.auctions = self.table("auctions", AuctionSummary)
