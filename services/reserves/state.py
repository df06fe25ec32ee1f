"""What the reserves stage remembers."""

from datetime import date
from itertools import pairwise

from schemas.messages.balancing_offers import AvailableEnergy
from schemas.messages.registrations import ProviderBar
from schemas.messages.reserves import (
    AnnounceReserveAuction,
    ContractBasis,
    ReserveAuction,
    ReserveAuctionStatus,
    ReserveContract,
    ReserveOffer,
)
from schemas.rulebooks.rulebook import Rulebook
from schemas.standings import Bars
from streams.state import State


class ReservesState(State):
    """An auction's record, and a contract made without one, stay so that no id is used twice."""

    def __init__(self, rulebook: Rulebook) -> None:
        super().__init__(rulebook)
        self.bars = Bars(self.table("bars", ProviderBar))
        self.bar_history = self.table("bar-history", ProviderBar)
        self.auctions = self.table("auctions", ReserveAuction)
        self.announcements = self.table("announcements", AnnounceReserveAuction)
        self.offers = self.table("offers", ReserveOffer)
        self.contracts = self.table("contracts", ReserveContract)
        self.available = self.table("available", AvailableEnergy)

    def bar_changes(self) -> list[ProviderBar]:
        """Each provider's, oldest first. A bar stored without its history has always held."""
        changes = list(self.bar_history.values())
        timed = {each.provider for each in changes}
        return changes + [bar for code, bar in self.bars.barred.items() if code not in timed]

    def forget(self, through: date) -> None:
        """Drop what is kept for the days up to `through`.

        Offers go too where a shortage was left undecided, since it can now only be cancelled.
        """
        self.available.discard(lambda each: each.day <= through)
        self.contracts.discard(
            lambda each: each.basis is ContractBasis.AUCTION and each.terms.last_day <= through
        )
        self.offers.discard(lambda each: self._has_lapsed(self.auctions[each.auction_id], through))
        since_ms = self.rulebook.on(through).calendar.at(through)
        for (key, bar), (_, later) in pairwise(list(self.bar_history.items())):
            if bar.provider == later.provider and later.since_ms <= since_ms:
                del self.bar_history[key]

    @staticmethod
    def _has_lapsed(auction: ReserveAuction, through: date) -> bool:
        return auction.status is ReserveAuctionStatus.SHORT and auction.terms.first_day <= through
