"""At each gate, the auction (ANRE 283/2020, points 110-135)."""

from collections.abc import Iterator
from datetime import date

from schemas.calendar import ONE_DAY, days_between
from schemas.messages.base import Message, Tick
from schemas.messages.day_ahead import (
    AuctionSummary,
    DayAheadPrices,
)
from services.day_ahead.auction import clear
from services.day_ahead.fallback import fallback_prices
from services.day_ahead.offers import gate_of, zones_of
from services.day_ahead.results import book_of, messages_of
from services.day_ahead.state import DayAheadState

# Long enough to reach back over any run of holidays to the last day of the same kind.
PRICE_MEMORY = 14 * ONE_DAY


def close_gates(state: DayAheadState, tick: Tick) -> Iterator[Message]:
    today = state.rulebook.day_of(tick.at_ms)
    tomorrow = today + ONE_DAY
    closed = tomorrow if tick.at_ms >= gate_of(tomorrow, state.rulebook.on(tomorrow)) else today
    # Gates that closed before the market's first tick were never open.
    if "day-ahead" in state.markers:
        for day in days_between(state.complete_through("day-ahead") + ONE_DAY, closed):
            for message in _auction(state, day, tick.at_ms):
                if isinstance(message, AuctionSummary):
                    state.auctions.put(message.but(flows=()))
                yield state.prices.put(message) if isinstance(message, DayAheadPrices) else message
            _forget(state, day)
    yield from state.mark_complete("day-ahead", closed)


def _auction(state: DayAheadState, day: date, now: int) -> list[Message]:
    rules = state.rulebook.on(day)
    offers = [offer for offer in state.offers.under(day) if offer.steps or offer.blocks]
    if not offers:
        return [
            fallback_prices(zone, day, state.prices.values(), rules)
            for zone in zones_of(rules)
            if f"{day}/{zone}" not in state.prices
        ]
    book = book_of(day, offers, state.capacities.under(day), rules)
    result = clear(book, rules.day_ahead.time_limit_seconds)
    return list(messages_of(day, offers, result, now, rules))


def _forget(state: DayAheadState, day: date) -> None:
    state.offers.discard(lambda offer: offer.day <= day)
    state.capacities.discard(lambda capacity: capacity.day <= day)
    state.prices.discard(lambda prices: prices.day < day - PRICE_MEMORY)
