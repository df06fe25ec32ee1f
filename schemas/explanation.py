"""One amount, with how it came about."""

from dataclasses import dataclass
from datetime import date
from fractions import Fraction

from schemas.messages.base import Record
from schemas.messages.charges import Charge
from schemas.units import decimal_text, rounded

TIMES = "\N{MULTIPLICATION SIGN}"


@dataclass(frozen=True)
class Item:
    """One amount of an explanation, with its formula.

    The amount is positive when the participant receives. `start_ms` is None for a whole day.

    `steps` lead up to the formula, and `records` are the input behind them.
    """

    charge: Charge
    day: date | None
    start_ms: int | None
    subject: str
    energy_wh: int
    price_cents: int | None
    amount_cents: int
    formula: str
    article: str
    steps: tuple[str, ...] = ()
    records: tuple[str, ...] = ()


def figure(exact: Fraction | int, decimals: int = 2) -> str:
    """Cents as money, or with 6 decimals Wh as MWh. What is not whole gets four more digits."""
    if exact.denominator == 1:
        return decimal_text(exact.numerator, decimals).removesuffix("000" if decimals > 3 else "")
    return decimal_text(rounded(exact * 10_000), decimals + 4).rstrip("0").rstrip(".")


def mwh(exact: Fraction | int) -> str:
    return f"{figure(exact, 6)} MWh"


def factor(exact: Fraction) -> str:
    return decimal_text(rounded(exact * 10**9), 9).rstrip("0").rstrip(".")


def record_text(record: Record) -> str:
    fields = record.model_dump(mode="json", exclude_defaults=True)
    return f"{type(record).__name__}: {', '.join(f'{k} {v}' for k, v in fields.items())}"
