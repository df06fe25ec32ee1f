"""Offering in one currency and clearing in another (OPCOM day-ahead procedure, 6.3.26-33)."""

from collections.abc import Iterator
from datetime import date

from schemas.calendar import ONE_DAY, days_between
from schemas.messages.day_ahead import RATE_UNIT, ExchangeRate, PriceScale
from schemas.register import require_operator
from schemas.rulebooks.sections import Rules
from services.day_ahead.state import DayAheadState


def auction_currency(rules: Rules) -> str:
    return rules.day_ahead.auction_currency or rules.market.currency


def scale_of(state: DayAheadState, day: date) -> PriceScale:
    """A day's price scale.

    Nobody can offer for a day until its scale is published (6.3.32).
    """
    rules = state.rulebook.on(day)
    if auction_currency(rules) == rules.market.currency:
        return _scale(day, RATE_UNIT, rules)
    if str(day) not in state.scales:
        fixed_on = rules.working_days.shift(day - ONE_DAY, -1)
        reason = f"offers for {day} need the exchange rate of {fixed_on}, which is not yet in"
        raise rules.day_ahead.error("no-exchange-rate", reason, "day")
    return state.scales[str(day)]


def take_rate(state: DayAheadState, rate: ExchangeRate) -> Iterator[PriceScale]:
    """Store an exchange rate, and publish the price scales that follow.

    A rate holds for trading from the next day through the next working day (6.3.33).
    """
    fixed_on, rules = rate.fixed_on, state.rulebook.on(rate.fixed_on)
    require_operator(rate, rules.day_ahead)
    if auction_currency(rules) == rules.market.currency:
        reason = f"the auction clears in {rules.market.currency}, and needs no rate"
        raise rules.day_ahead.error("one-currency", reason)
    if fixed_on not in rules.working_days:
        reason = f"expected a working day, got {fixed_on}"
        raise rules.day_ahead.error("not-a-working-day", reason, "fixed_on")
    if fixed_on > (today := state.rulebook.day_of(state.time_of(rate))):
        reason = f"expected a day up to {today}, got {fixed_on}"
        raise rules.day_ahead.error("rate-not-fixed", reason, "fixed_on")
    last = rules.working_days.shift(fixed_on, 1) + ONE_DAY
    if last <= state.last_closed:
        reason = f"the rate of {fixed_on} holds for delivery until {last}, which has closed"
        raise rules.day_ahead.error("gate-closed", reason, "fixed_on")
    for day in days_between(max(fixed_on + ONE_DAY, state.last_closed) + ONE_DAY, last):
        scale = _scale(day, rate.rate_ten_thousandths, state.rulebook.on(day))
        in_use = any(offer.steps or offer.blocks for offer in state.offers.under(day))
        if in_use and scale != state.scales.get(scale.key):
            reason = f"offers for {day} already stand on another rate of {fixed_on}"
            raise rules.day_ahead.error("rate-in-use", reason, "rate_ten_thousandths")
        yield state.scales.put(scale)


def _scale(day: date, rate: int, rules: Rules) -> PriceScale:
    """Rounded inwards, so that every price on it converts to one on the auction's scale."""
    return PriceScale(
        day=day,
        floor_cents=-(-rules.day_ahead.price_floor_cents * rate // RATE_UNIT),
        cap_cents=rules.day_ahead.price_cap_cents * rate // RATE_UNIT,
        rate_ten_thousandths=rate,
    )
