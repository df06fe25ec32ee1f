"""Prices that the market operator gives for a day with no auction here."""

from collections.abc import Iterator
from datetime import date

from schemas.calendar import Calendar
from schemas.messages.day_ahead import DayAheadPrices, PriceBasis, ReferencePrices
from schemas.messages.day_ahead_session import SessionOutcome
from schemas.register import require_operator
from services.day_ahead.gates import check_zone
from services.day_ahead.state import MEMORY, DayAheadState


def take_reference_prices(
    state: DayAheadState, request: ReferencePrices
) -> Iterator[DayAheadPrices]:
    """Take a day's reference prices.

    They replace a fallback price or earlier reference prices, and never an auction's.
    """
    day, rules = request.day, state.rulebook.on(request.day)
    require_operator(request, rules.day_ahead)
    if request.minutes not in (15, 30, 60):
        reason = f"expected 15, 30 or 60 minutes, got {request.minutes}"
        raise rules.day_ahead.error("no-such-interval", reason, "minutes")
    count, calendar = len(request.price_cents), Calendar(rules.market.time_zone, request.minutes)
    rules.day_ahead.require_whole_day(calendar, day, count, "price_cents")
    check_zone(zone := request.zone or rules.market.zone, "zone", rules)
    if state.session(day).outcome is SessionOutcome.CLEARED:
        reason = f"the auction has set the prices of {day}"
        raise rules.day_ahead.error("already-auctioned", reason, "day")
    first = state.first_cleared.get("first")
    if first and first.day <= day < state.last_closed - MEMORY:
        reason = f"since auctions began on {first.day}, prices are final after {MEMORY.days} days"
        raise rules.day_ahead.error("already-auctioned", reason, "day")
    yield reference_prices(state, zone, day, request.minutes, request.price_cents)


def reference_prices(
    state: DayAheadState, zone: str, day: date, minutes: int, price_cents: tuple[int, ...]
) -> DayAheadPrices:
    count, rules = len(price_cents), state.rulebook.on(day)
    return state.prices.put(
        DayAheadPrices(
            zone=zone,
            day=day,
            minutes=minutes,
            currency=rules.market.currency,
            price_cents=price_cents,
            basis=(PriceBasis.REFERENCE,) * count,
            sold_kw=(0,) * count,
            bought_kw=(0,) * count,
        )
    )
