"""The auditor's own arithmetic, and figures as its findings show them."""

from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from math import floor
from typing import Any, TypeVar

K = TypeVar("K")

MILLION = 1_000_000


def nearest(exact: Fraction | int) -> int:
    """Round to a whole number. Halves go away from zero."""
    size = floor(abs(Fraction(exact)) + Fraction(1, 2))
    return size if exact >= 0 else -size


def worth(price_cents: int, energy_wh: int) -> int:
    product = price_cents * energy_wh
    whole, rest = divmod(abs(product), MILLION)
    return (whole + (2 * rest >= MILLION)) * (1 if product >= 0 else -1)


def wh_of(power_kw: int, minutes: int) -> int:
    whole, rest = divmod(power_kw * 1000 * minutes, 60)
    return nearest(Fraction(power_kw * 1000 * minutes, 60)) if rest else whole


def sign_of(way: str) -> int:
    """Positive for a sale, and for more energy in the grid."""
    return 1 if way in ("sell", "up") else -1


def money(cents: int) -> str:
    return f"{Decimal(cents).scaleb(-2):f}"


def mwh(energy_wh: int) -> str:
    return f"{Decimal(energy_wh).scaleb(-6).normalize():f} MWh"


def mw(power_kw: int) -> str:
    return f"{Decimal(power_kw).scaleb(-3).normalize():f} MW"


def differences(found: Mapping[K, int], expected: Mapping[K, int]) -> Iterator[tuple[K, int, int]]:
    """Each key whose two values differ, with both. What is missing is zero."""
    for key in dict.fromkeys([*expected, *found]):
        if found.get(key, 0) != expected.get(key, 0):
            yield key, found.get(key, 0), expected.get(key, 0)


def first_difference(found: Iterable[Any], expected: Iterable[Any]) -> tuple[int, int, int] | None:
    """The first interval in which two series differ and both are known, with both values."""
    for interval, (one, other) in enumerate(zip(found, expected, strict=True), 1):
        if one != other and one is not None and other is not None:
            return interval, one, other
    return None
