"""OPCOM's export of day-ahead results, in English or in Romanian."""

import re
from datetime import date

from schemas.calendar import Calendar
from schemas.errors import InputError
from schemas.files.price_curve import DAY_AHEAD, PriceCurve, PricePoint
from schemas.files.quantities import price_cents
from schemas.files.table import Row, Table

TIME_ZONE = "Europe/Brussels"

_TITLE = re.compile(
    r"(?:(?P<english>delivery day)|ziua de livrare):\s*(\d\d?)[/.](\d\d?)[/.](20\d\d)", re.I
)
_PRICE_HEADING = re.compile(
    r"(?:Market Clearing Price|Pre[tțţ] de [IÎ]nchidere)[^\[\n,;\t]*\[(euro?|lei)/MWh\]", re.I
)


def read_opcom(name: str, text: str) -> PriceCurve:
    """The length of an interval follows from their number, since older exports do not state it."""
    title, heading = _TITLE.search(text), _PRICE_HEADING.search(text)
    if not title or not heading:
        lacking = "a title with the delivery day" if not title else "a column of clearing prices"
        raise InputError(f"{name}: expected XML, or OPCOM's results with {lacking}")
    day = _day(name, title)
    # The indices above the table are not its rows. Blank lines keep the line numbers true.
    start = text.rfind("\n", 0, heading.start()) + 1
    table = Table(name, "\n" * text.count("\n", 0, start) + text[start:], ("Interval", heading[0]))
    prices: dict[int, int] = {}

    def take(row: Row) -> None:
        if (interval := row.integer("Interval")) in prices:
            raise row.error("Interval", "this interval is given twice")
        prices[interval] = price_cents(row, heading[0])

    table.parse(take)
    stated = re.search(r"PT(15|30|60)M", text)
    for minutes in (int(stated[1]),) if stated else (60, 15, 30):
        starts = Calendar(TIME_ZONE, minutes).starts(day)
        if sorted(prices) == list(range(1, len(starts) + 1)):
            points = (PricePoint(start, minutes, prices[n]) for n, start in enumerate(starts, 1))
            currency = "RON" if heading[1].lower() == "lei" else "EUR"
            return PriceCurve("RO", DAY_AHEAD, currency, tuple(points))
    raise InputError(f"{name}: expected a price for each interval of {day}, got {len(prices)} rows")


def _day(name: str, title: re.Match[str]) -> date:
    """The English export puts the month first, and the Romanian one the day."""
    first, second, year = map(int, title.groups()[1:])
    try:
        return date(year, first, second) if title["english"] else date(year, second, first)
    except ValueError:
        order = "month/day/year" if title["english"] else "day/month/year"
        raise InputError(f"{name}, value {title[0]!r}: expected a date as {order}") from None
