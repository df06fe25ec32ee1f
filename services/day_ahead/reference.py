"""Prices that the market operator gives for a day with no auction here."""

from collections.abc import Iterator

from schemas.calendar import Calendar
from schemas.messages.day_ahead import DayAheadPrices, PriceBasis, ReferencePrices
from schemas.register import require_operator
from services.day_ahead.state import DayAheadState


def take_reference_prices(
    state: DayAheadState, request: ReferencePrices
) -> Iterator[DayAheadPrices]:
    """They replace a fallback price or earlier reference prices, and never an auction's."""
    day, rules = request.day, state.rulebook.on(request.day)
    require_operator(request, rules.day_ahead)
    if request.minutes not in (15, 30, 60):
        reason = f"expected 15, 30 or 60 minutes, got {request.minutes}"
        raise rules.day_ahead.error("no-such-interval", reason, "minutes")
    count, calendar = len(request.price_cents), Calendar(rules.market.time_zone, request.minutes)
    rules.day_ahead.require_whole_day(calendar, day, count, "price_cents")
    if str(day) in state.auctions:
        reason = f"the auction has set the prices of {day}"
        raise rules.day_ahead.error("already-auctioned", reason, "day")
    yield state.prices.put(
        DayAheadPrices(
            zone=request.zone or rules.market.zone,
            day=day,
            minutes=request.minutes,
            currency=rules.market.currency,
            price_cents=request.price_cents,
            basis=(PriceBasis.REFERENCE,) * count,
            sold_kw=(0,) * count,
            bought_kw=(0,) * count,
        )
    )
