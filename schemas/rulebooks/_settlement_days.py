"""The days by which a month is settled: the trading days, or those of the country's own clocks.

Romania trades by CET and settles calendar months (ANRE order 127/2021, art. 212), which begin an
hour earlier.
"""

from datetime import date
from functools import lru_cache

from schemas.calendar import ONE_DAY, days_of, month_of
from schemas.rulebooks.rulebook import Rulebook


def by_national_days(rulebook: Rulebook, month: str) -> bool:
    """Whether the month's days differ from its trading days. Its first day's rule decides."""
    market = rulebook.on(days_of(month)[0]).market
    return market.settlement_days == "national" and market.time_zone != market.national_time_zone


def settlement_rulebook(rulebook: Rulebook, month: str) -> Rulebook:
    """The rulebook whose calendar gives the days and intervals of a month's settlement."""
    return in_national_time(rulebook) if by_national_days(rulebook, month) else rulebook


@lru_cache(maxsize=8)
def in_national_time(rulebook: Rulebook) -> Rulebook:
    zone = rulebook.on(date.max).market.national_time_zone
    return rulebook.with_values(rulebook.source, {"market": {"time_zone": zone}})


def trading_days_of(month: str, rulebook: Rulebook) -> list[date]:
    """The trading days of which a month's settlement takes any interval.

    The day before the month is among them, unless its own month was settled with all of it.
    """
    days = days_of(month)
    eve = days[0] - ONE_DAY
    is_shared = by_national_days(rulebook, month) and by_national_days(rulebook, month_of(eve))
    return [eve, *days] if is_shared else days
