"""One day's auction on its own, with the service's checks but without a market around it."""

from collections.abc import Iterable
from datetime import date

from schemas.errors import RuleError
from schemas.messages.base import Answer, Tick
from schemas.messages.day_ahead import DayAheadOffer, DayAheadPrices, TransferCapacity
from schemas.messages.day_ahead_results import AuctionSummary, OfferResult
from schemas.messages.registry import Participant, ParticipantEntry
from schemas.messages.terms import MARKET_OPERATOR
from schemas.rulebooks.rulebook import Rulebook
from services.day_ahead.books import _run_auction
from services.day_ahead.capacities import take_capacity
from services.day_ahead.offers import take_offer
from services.day_ahead.publication import _summary, prices_of
from services.day_ahead.sitting import Sitting
from services.day_ahead.state import DayAheadState
from services.day_ahead.trades import offer_results, trades_of

Outcome = tuple[list[DayAheadPrices], list[OfferResult], AuctionSummary]


class OneAuction:
    """Takes offers and capacities from the market operator at the instant `now`, and clears."""

    def __init__(self, rulebook: Rulebook, now: int, participants: Iterable[Participant]) -> None:
        self._state = state = DayAheadState(rulebook)
        state.clock.put(Tick(at_ms=now))
        for each in participants:
            state.register.add(ParticipantEntry(code=each.code, versions=(each,)))
        state.keep_changes()

    def submit(self, request: DayAheadOffer | TransferCapacity) -> Answer:
        state = self._state
        request = request.but(sender=MARKET_OPERATOR, received_ms=state.now)
        try:
            if isinstance(request, DayAheadOffer):
                list(take_offer(state, request))
            else:
                list(take_capacity(state, request))
        except RuleError as error:
            state.undo(0)
            return request.rejected(error)
        state.keep_changes()
        return request.accepted()

    def clear(self, day: date) -> Outcome | None:
        """The prices, each offer's result and the summary. None if nothing was offered."""
        now = self._state.gate(day)
        if (auction := _run_auction(Sitting(self._state, day, now))) is None:
            return None
        prices = prices_of(auction, trades_of(auction, now))
        return list(prices), list(offer_results(auction)), _summary(auction)
