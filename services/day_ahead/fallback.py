"""The price of a day on which no auction could run."""

from collections.abc import Iterable
from datetime import date

from schemas.calendar import MINUTE, Calendar
from schemas.messages.day_ahead import DayAheadPrices, PriceBasis
from schemas.rulebooks.sections import Rules


def fallback_prices(
    zone: str, day: date, history: Iterable[DayAheadPrices], rules: Rules
) -> DayAheadPrices:
    """The prices of the last day of the same kind, banking or not, hour for hour.

    ANRE 283/2020, points 129-131; OPCOM day-ahead procedure, 6.11.6.
    """
    calendar, banking = rules.day_ahead_calendar, rules.working_days
    earlier = (prices for prices in history if prices.zone == zone and prices.day < day)
    alike = (prices for prices in earlier if (prices.day in banking) == (day in banking))
    model = max(alike, key=lambda prices: prices.day, default=None)
    starts = calendar.starts(day)
    prices = (rules.day_ahead.first_price_cents,) * len(starts)
    return DayAheadPrices(
        zone=zone,
        day=day,
        minutes=calendar.minutes,
        currency=rules.market.currency,
        price_cents=_hour_for_hour(day, model, calendar) if model else prices,
        basis=(PriceBasis.FALLBACK,) * len(starts),
        sold_kw=(0,) * len(starts),
        bought_kw=(0,) * len(starts),
    )


def _hour_for_hour(day: date, model: DayAheadPrices, calendar: Calendar) -> tuple[int, ...]:
    """Another day's prices, matched to this one by local time.

    Either day may have 23 or 25 hours.
    """
    known, midnight = model.by_interval(calendar.minutes), calendar.at(model.day)
    elapsed = (calendar.at(model.day, clock) - midnight for clock in calendar.clocks(day))
    return tuple(known[ms // (calendar.minutes * MINUTE)] for ms in elapsed)
