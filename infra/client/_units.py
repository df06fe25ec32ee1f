"""Exact conversion between the wire's whole numbers and decimals and local times."""

from datetime import datetime, timezone
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from zoneinfo import ZoneInfo

from schemas.calendar import _instants_showing, instant_of, moment_of

Number = Decimal | int | str | float
"""A float counts as the decimal that it prints as."""


def _whole(number: Number, decimals: int, name: str) -> int:
    try:
        exact = Decimal(str(number))
    except InvalidOperation:
        exact = Decimal("NaN")
    if not exact.is_finite() or abs(exact.adjusted()) > 30:
        raise ValueError(f"{name}, value {number!r}: expected a number")
    scaled = Fraction(exact) * Fraction(10**decimals)
    if scaled.denominator != 1:
        raise ValueError(f"{name}, value {number!r}: expected at most {decimals} decimals")
    return scaled.numerator


def to_cents(price: Number) -> int:
    return _whole(price, 2, "price")


def to_kw(mw: Number, name: str = "mw") -> int:
    return _whole(mw, 3, name)


def from_cents(cents: int) -> Decimal:
    return Decimal(f"{cents}E-2")


def from_kw(power_kw: int) -> Decimal:
    return Decimal(f"{power_kw}E-3")


def from_ms(instant: int, zone: ZoneInfo) -> datetime:
    """An instant as a local time with a fixed offset.

    With the zone itself, Python would take the two 03:00 of an autumn night as equal.
    """
    local = moment_of(instant).astimezone(zone)
    offset = local.utcoffset()
    assert offset is not None
    return local.replace(tzinfo=timezone(offset), fold=0)


def to_ms(when: datetime | str, zone: ZoneInfo) -> int:
    """A time as an instant in milliseconds.

    A time without an offset is the market's local time, if that names one instant.
    """
    moment = datetime.fromisoformat(when) if isinstance(when, str) else when
    if not isinstance(moment, datetime):
        raise ValueError(f"value {when!r}: expected a datetime, or text such as '2026-10-03 18:00'")
    if moment.tzinfo:
        return instant_of(moment)
    instants = _instants_showing(moment, zone)
    if len(instants) != 1:
        problem = "comes twice" if instants else "is skipped"
        raise ValueError(f"{moment} {problem} in {zone.key}; give the time with its offset")
    return instants[0]
