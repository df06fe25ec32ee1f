"""Quantities and prices in the market's units. What cannot be converted exactly is refused."""

from collections.abc import Sequence
from fractions import Fraction

from schemas.errors import InputError
from schemas.files.uploads._columns import Column
from schemas.files.uploads._headings import Role
from schemas.files.uploads._measures import LEI, MW, MWH, Dimension, Money, Unit
from schemas.files.uploads._periods import Period
from schemas.files.uploads._sheet import Exact, Line, Sheet
from schemas.messages.terms import MAX_POWER_KW, MAX_PRICE_CENTS
from schemas.units import decimal_text


def columns_of(sheet: Sheet, period: Period) -> Sequence[Column]:
    return [period.slot] if period.slot else sheet.of(Role.AMOUNT)


def unit_or_usual(sheet: Sheet, line: Line, column: Column, usual: Unit | None) -> Unit:
    if unit := sheet.unit(line, column):
        return unit
    whose = "the intervals' columns" if column.role is Role.SLOT else f"column {column.label}"
    if usual is None:
        raise sheet.refusal(
            f"nothing gives the unit of {whose}; put it in the heading, as in Energy (kWh), "
            "or in a column, or state it as measure=kWh"
        )
    sheet.report.note(f"The file gives no unit for {whose}, so it is taken as {usual}.")
    return usual


def refuse_splitting(sheet: Sheet, period: Period, column: Column, market_minutes: int) -> None:
    """Refuse energy for longer than an interval, since its spread would be a guess."""
    if period.minutes > market_minutes:
        raise InputError(
            f"{sheet.name}, line {period.line.number}: "
            f"{'its columns give' if period.slot else f'column {column.label} gives'} energy for "
            f"{period.minutes} minutes, which cannot be split into the market's intervals of "
            f"{market_minutes} minutes; give each interval's energy, or power in MW"
        )


def power_kw(
    sheet: Sheet, period: Period, columns: Sequence[Column], market_minutes: int, least: int = 0
) -> int | None:
    """The power that these columns agree on, or None if they are empty."""
    line, found = period.line, dict[int, Column]()
    for column in columns:
        if (number := sheet.number(line, column)) is None:
            continue
        usual = MWH if "energy" in column.heading.tags else MW
        unit = unit_or_usual(sheet, line, column, usual)
        if unit.dimension is Dimension.REACTIVE:
            raise sheet.error(line, column, "expected active power or energy, not reactive")
        exact = Fraction(number * unit.size, 1000)
        if unit.dimension is Dimension.ENERGY:
            refuse_splitting(sheet, period, column, market_minutes)
            exact *= Fraction(60, period.minutes)
        found.setdefault(_whole(sheet, line, column, exact, 3, (least, MAX_POWER_KW)), column)
    if len(found) > 1:
        one, other, *_ = found.values()
        raise sheet.disagreement(line, one, other)
    return next(iter(found), None)


def price_cents(sheet: Sheet, line: Line, columns: Sequence[Column], currency: str) -> int:
    """A row's price. Where it is given in two currencies, the market's own counts."""
    moneys = {column: sheet.money(line, column) for column in columns}
    own = [c for c, money in moneys.items() if money is None or _is_in(money, currency)]
    if not own and (money := moneys[columns[0]]):
        raise InputError(
            f"{sheet.name}, column {columns[0].label}: the prices are in {money.currency}, and "
            f"this market takes offers in {currency}; convert them at the rate that you choose"
        )
    for column in moneys.keys() - own:
        sheet.leave_unread(column)
    found: dict[int, Column] = {}
    for column in own:
        if (number := sheet.number(line, column)) is None:
            raise sheet.error(line, column, "expected a number")
        if (money := moneys[column]) is None:
            sheet.report.note(f"The file gives no currency, so prices are in {currency}/MWh.")
        exact = number * 100 * (money.factor if money else 1)
        limits = -MAX_PRICE_CENTS, MAX_PRICE_CENTS
        found.setdefault(_whole(sheet, line, column, exact, 2, limits), column)
    if len(found) > 1:
        one, other, *_ = found.values()
        raise sheet.disagreement(line, one, other)
    return next(iter(found))


def _is_in(money: Money, currency: str) -> bool:
    return money.currency == currency or (money.currency == LEI and currency in ("MDL", "RON"))


def _whole(
    sheet: Sheet, line: Line, column: Column, exact: Exact, decimals: int, limits: tuple[int, int]
) -> int:
    unit = "in MW" if decimals == 3 else "for a MWh"
    if exact.denominator != 1:
        raise sheet.error(line, column, f"expected at most {decimals} decimals {unit}")
    if not limits[0] <= exact <= limits[1]:
        bounds = (decimal_text(end, decimals).rstrip("0").rstrip(".") for end in limits)
        raise sheet.error(line, column, f"expected a number from {' to '.join(bounds)} {unit}")
    return exact.numerator
