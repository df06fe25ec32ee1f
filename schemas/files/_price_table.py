"""Prices in a table with a time in each row, such as Transelectrica's reports."""

from functools import partial

from schemas.calendar import Calendar
from schemas.errors import InputError
from schemas.files.price_curve import PriceCurve, PricePoint, to_cents
from schemas.files.uploads._columns import Column
from schemas.files.uploads._grid import grid_of
from schemas.files.uploads._headings import Role
from schemas.files.uploads._periods import Period, Timeline
from schemas.files.uploads._report import Report
from schemas.files.uploads._sheet import EVERY_SHEET, Sheet

_QUARTER_HOUR = 15


def read_price_table(name: str, content: bytes, time_zone: str) -> list[PriceCurve]:
    """A curve for each column of prices, named by its heading. An empty cell has no price."""
    sheet = Sheet(grid_of(name, content), EVERY_SHEET | {Role.PRICE}, {}, Report())
    priced = [each for each in sheet.columns if each.is_price]
    times = (cell for each in sheet.of(Role.TIME) for cell in sheet.values_of(each))
    if not priced or not any(":" in cell for cell in times):
        raise InputError(
            f"{name}: expected XML, a ZIP of XML, OPCOM's results with a title that has the "
            "delivery day, or a table with a column of times and columns of prices"
        )
    periods = Timeline(sheet, lambda _: Calendar(time_zone, _QUARTER_HOUR)).periods(sheet.lines)
    curves = (_curve(sheet, periods, column) for column in priced)
    return [curve for curve in curves if curve.points]


def _curve(sheet: Sheet, periods: list[Period], column: Column) -> PriceCurve:
    money = column.heading.money
    found = [each for each in sheet.each(periods, partial(_point, sheet, column)) if each]
    return PriceCurve(
        area="",
        kind=column.label,
        currency=money.currency if money else "",
        points=tuple(sorted(point for point, _ in found)),
        rounded=sum(was_rounded for _, was_rounded in found),
        notes=tuple(sheet.report.notes),
    )


def _point(sheet: Sheet, column: Column, period: Period) -> tuple[PricePoint, bool] | None:
    if (price := sheet.number(period.line, column)) is None:
        return None
    try:
        money = column.heading.money
        cents, was_rounded = to_cents(price * (money.factor if money else 1))
    except ValueError as rule:
        raise sheet.error(period.line, column, str(rule)) from None
    return PricePoint(period.start, period.minutes, cents), was_rounded
