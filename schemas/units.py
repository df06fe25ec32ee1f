"""Whole-number units, and the only two ways in which the market rounds.

Prices are in cents per MWh, money in cents, power in kW and energy in Wh.
"""

from collections.abc import Mapping
from fractions import Fraction
from typing import TypeVar

WH_PER_MWH = 1_000_000

Key = TypeVar("Key", str, int, tuple[str, str], tuple[str, int])


def divide(numerator: int, denominator: int) -> int:
    """The nearest whole number, halves away from zero. The denominator is positive.

    >>> divide(5, 2), divide(-5, 2), divide(7, 3)
    (3, -3, 2)
    """
    size = (2 * abs(numerator) + denominator) // (2 * denominator)
    return size if numerator >= 0 else -size


def rounded(exact: Fraction | int) -> int:
    """The nearest whole number, halves away from zero."""
    return divide(exact.numerator, exact.denominator)


def share_out(total: int, weights: Mapping[Key, int]) -> dict[Key, int]:
    """Split a total in proportion, by largest remainder, ties to the first key in sort order.

    >>> share_out(-100, {"A": 1, "B": 1, "C": 1})
    {'A': -34, 'B': -33, 'C': -33}
    """
    if total == 0:
        return dict.fromkeys(weights, 0)
    whole = sum(weights.values())
    if whole <= 0:
        raise ValueError(f"cannot share out {total}: the weights sum to {whole}")
    parts = {key: divmod(abs(total) * weight, whole) for key, weight in weights.items()}
    left = abs(total) - sum(part for part, _ in parts.values())
    favoured = set(sorted(parts, key=lambda key: (-parts[key][1], key))[:left])
    sign = 1 if total > 0 else -1
    return {key: sign * (part + (key in favoured)) for key, (part, _) in parts.items()}


def round_to_total(exact: Mapping[Key, Fraction]) -> dict[Key, int]:
    """Round parts of either sign whose sum is whole, by largest remainder, so that it stays.

    >>> round_to_total({"A": Fraction(-3, 2), "B": Fraction(1, 4), "C": Fraction(9, 4)})
    {'A': -1, 'B': 0, 'C': 2}
    """
    left = rounded(sum((part % 1 for part in exact.values()), Fraction()))
    favoured = set(sorted(exact, key=lambda key: (-(exact[key] % 1), key))[:left])
    return {key: part // 1 + (key in favoured) for key, part in exact.items()}


def energy_of(power_kw: int, minutes: int) -> int:
    """The Wh that a steady power delivers. Exact for whole quarter-hours."""
    return divide(power_kw * 1000 * minutes, 60)


def exact_value(price_cents: int, energy_wh: int) -> Fraction:
    """What energy is worth in cents, before rounding."""
    return Fraction(price_cents * energy_wh, WH_PER_MWH)


def value_of(price_cents: int, energy_wh: int) -> int:
    """What energy is worth, to the cent."""
    return divide(price_cents * energy_wh, WH_PER_MWH)


def decimal_text(scaled: int, decimals: int) -> str:
    """A scaled whole number as people write it.

    >>> decimal_text(-5, 2)
    '-0.05'
    """
    whole, fraction = divmod(abs(scaled), 10**decimals)
    return f"{'-' if scaled < 0 else ''}{whole}.{fraction:0{decimals}}"


def money_text(cents: int) -> str:
    return decimal_text(cents, 2)


def mw_text(power_kw: int) -> str:
    return decimal_text(power_kw, 3)


def mwh_text(energy_wh: int) -> str:
    """MWh with three decimals, or six where three would lose something."""
    return decimal_text(energy_wh, 6).removesuffix("000")
