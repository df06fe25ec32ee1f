"""Cells that hold prices, power, energy and ids, within the limits of a message."""

from schemas.files.table import Row
from schemas.messages.terms import (
    MAX_COST_CENTS,
    MAX_ENERGY_WH,
    MAX_ID_LENGTH,
    MAX_POWER_KW,
    MAX_PRICE_CENTS,
    MAX_TOTAL_WH,
)
from schemas.units import decimal_text


def _within(row: Row, column: str, decimals: int, least: int, most: int) -> int:
    value = row.scaled(column, decimals)
    if not least <= value <= most:
        bounds = (decimal_text(end, decimals).rstrip("0").rstrip(".") for end in (least, most))
        raise row.error(column, f"expected a number from {' to '.join(bounds)}")
    return value


def price_cents(row: Row, column: str) -> int:
    return _within(row, column, 2, -MAX_PRICE_CENTS, MAX_PRICE_CENTS)


def cost_cents(row: Row, column: str) -> int:
    return _within(row, column, 2, -MAX_COST_CENTS, MAX_COST_CENTS)


def power_kw(row: Row, column: str, *, least: int = 1) -> int:
    return _within(row, column, 3, least, MAX_POWER_KW)


def energy_wh(row: Row, column: str, *, least: int = -MAX_ENERGY_WH) -> int:
    return _within(row, column, 6, least, MAX_ENERGY_WH)


def total_wh(row: Row, column: str) -> int:
    return _within(row, column, 6, 0, MAX_TOTAL_WH)


def share_ppm(row: Row, column: str) -> int:
    return _within(row, column, 6, 0, 10**6)


def identifier(row: Row, column: str) -> str:
    text = row.text(column)
    if len(text) > MAX_ID_LENGTH:
        raise row.error(column, f"expected at most {MAX_ID_LENGTH} characters")
    return text
