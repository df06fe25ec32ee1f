"""Prices from another market's files, before they are laid on this market's days."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from schemas.calendar import MINUTE, Calendar, instant_text
from schemas.errors import InputError
from schemas.messages.terms import MAX_PRICE_CENTS
from schemas.units import money_text, rounded

DAY_AHEAD = "day-ahead"


class PricePoint(NamedTuple):
    start_ms: int
    minutes: int
    price_cents: int


@dataclass(frozen=True)
class PriceCurve:
    """One kind of price in one area, with a point for each interval that has a price.

    `area` and `currency` are empty where the file does not say. `rounded` counts the prices that
    had more than two decimals, and `notes` say what else was taken for granted.
    """

    area: str
    kind: str
    currency: str
    points: tuple[PricePoint, ...]
    rounded: int = 0
    notes: tuple[str, ...] = ()


def to_cents(price: Fraction | int) -> tuple[int, bool]:
    """The nearest cent, halves away from zero, and whether that differs from the price.

    >>> to_cents(Fraction("857.395")), to_cents(Fraction("-0.005")), to_cents(400)
    ((85740, True), (-1, True), (40000, False))
    """
    if abs(cents := rounded(100 * price)) > MAX_PRICE_CENTS:
        raise ValueError(f"expected a price of at most {MAX_PRICE_CENTS // 100:,} either way")
    return cents, cents != 100 * price


class DayOfPrices(NamedTuple):
    """A day's price for each interval, or None where the files have none."""

    day: date
    minutes: int
    price_cents: tuple[int | None, ...]


def by_day(points: Iterable[PricePoint], zone: str) -> list[DayOfPrices]:
    """Each day that the points touch in a time zone, at the finest resolution that it has.

    Where two resolutions cover the same time, the finer one counts.
    """
    days: defaultdict[date, dict[tuple[int, int], int]] = defaultdict(dict)
    for start_ms, minutes, price in points:
        known = days[Calendar(zone, minutes).day_of(start_ms)]
        if known.setdefault((minutes, start_ms), price) != price:
            both = f"{money_text(known[minutes, start_ms])} and {money_text(price)}"
            raise InputError(f"expected one price from {instant_text(start_ms)}, got {both}")
    return [_day(day, known, zone) for day, known in sorted(days.items())]


def _day(day: date, known: dict[tuple[int, int], int], zone: str) -> DayOfPrices:
    finest = min(known)[0]
    prices = {
        at_ms: price
        for (minutes, start_ms), price in sorted(known.items(), reverse=True)
        for at_ms in range(start_ms, start_ms + minutes * MINUTE, finest * MINUTE)
    }
    return DayOfPrices(day, finest, tuple(map(prices.get, Calendar(zone, finest).starts(day))))
