"""What the day-ahead stage remembers."""

from datetime import date

from schemas._costs import Costs
from schemas._size_limits import SizeLimits
from schemas.calendar import MINUTE, ONE_DAY
from schemas.messages.average_price import ReportPurchases
from schemas.messages.base import Stamp, Submission
from schemas.messages.day_ahead import (
    DayAheadPrices,
    OfferArrivals,
    OfferedCapacity,
    PriceScale,
    SetVolumeLimits,
    StandingOffer,
)
from schemas.messages.day_ahead_results import ConfirmationStatus, TradeConfirmation
from schemas.messages.day_ahead_session import AuctionSession
from schemas.messages.registrations import BalancingGuarantee
from schemas.messages.scheduling import PartySize
from schemas.messages.standing import GuaranteeStatus, Suspension
from schemas.messages.terms import Market
from schemas.rulebooks.rulebook import Rulebook
from schemas.standings import Standings
from services.day_ahead.gates import gate_of
from streams.state import State

# Long enough for a month's fallback prices to be replaced before that month is settled.
MEMORY = 62 * ONE_DAY


class DayAheadState(State):
    def __init__(self, rulebook: Rulebook) -> None:
        super().__init__(rulebook)
        self.offers = self.table("offers", StandingOffer)
        self.offers_at_gate = self.table("offers-at-gate", StandingOffer)
        self.arrivals = self.table("arrivals", OfferArrivals)
        self.last_arrival = self.table("last-arrival", Stamp)
        self.limits = self.table("limits", SetVolumeLimits)
        self.capacities = self.table("capacities", OfferedCapacity)
        self.scales = self.table("scales", PriceScale)
        self.sessions = self.table("sessions", AuctionSession)
        self.first_cleared = self.table("first-cleared", AuctionSession)
        self.prices = self.table("prices", DayAheadPrices)
        self.purchases = self.table("purchases", ReportPurchases)
        self.confirmations = self.table("confirmations", ConfirmationStatus)
        self.confirmed = self.table("confirmed", TradeConfirmation)
        self.sizes = self.table("sizes", PartySize)
        self.size_limits = SizeLimits(
            self.register, self.table("size-limits", BalancingGuarantee), self.sizes
        )
        self.standings = Standings(
            Market.DAY_AHEAD,
            self.table("guarantees", GuaranteeStatus),
            self.table("suspensions", Suspension),
        )

    @property
    def last_closed(self) -> date:
        """The last day that has its prices."""
        return self.complete_through("day-ahead")

    def time_of(self, request: Submission) -> int:
        """The time by which a request is judged: its stamp, or the last tick if that is later."""
        return max(request.received_ms, self.now)

    def session(self, day: date) -> AuctionSession:
        known = self.sessions.get(str(day))
        return known or AuctionSession(day=day, closes_ms=gate_of(day, self.rulebook.on(day)))

    def gate(self, day: date) -> int:
        """When a day's book closes, with any extension but without a reopening."""
        return gate_of(day, self.rulebook.on(day)) + self.session(day).delay_minutes * MINUTE

    def costs(self, participant: str, day: date) -> Costs:
        return Costs(Market.DAY_AHEAD, participant, day, self.register, self.rulebook.on(day))

    def forget(self, day: date) -> None:
        """Drop a closed day's book, and what is too old to matter."""
        for table in (
            self.offers,
            self.offers_at_gate,
            self.arrivals,
            self.capacities,
            self.scales,
        ):
            table.discard(lambda row: row.day <= day)
        self.sizes.discard(lambda size: size.day <= day)
        self.sessions.discard(lambda session: session.day < day - MEMORY)
        # A fallback needs only the last banking day, and the last day that was none.
        banking = self.rulebook.on(day).working_days
        past = sorted((p for p in self.prices.values() if p.day <= day), key=lambda p: p.day)
        models = {(prices.zone, prices.day in banking): prices.key for prices in past}.values()
        self.prices.discard(lambda prices: prices.day <= day and prices.key not in models)
