"""The price of a day on which no auction could run."""

from collections.abc import Iterable
from datetime import date

from schemas.calendar import MINUTE, Calendar, moment_of, time_zone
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
    first_price = rules.day_ahead.first_price_cents
    return DayAheadPrices(
        zone=zone,
        day=day,
        minutes=calendar.minutes,
        currency=rules.market.currency,
        price_cents=tuple(_price_at(s, model, calendar) if model else first_price for s in starts),
        basis=(PriceBasis.FALLBACK,) * len(starts),
        sold_kw=(0,) * len(starts),
        bought_kw=(0,) * len(starts),
    )


def _price_at(start: int, model: DayAheadPrices, calendar: Calendar) -> int:
    """By the clock on the wall, because either day may have 23 or 25 hours."""
    clock = moment_of(start).astimezone(time_zone(calendar.zone)).time()
    elapsed = calendar.at(model.day, clock) - calendar.at(model.day)
    return model.by_interval(calendar.minutes)[elapsed // (calendar.minutes * MINUTE)]
