"""OPCOM's exports of day-ahead results: a table in English or in Romanian, or XML."""

import re
from collections import defaultdict
from datetime import date

from schemas.calendar import Calendar
from schemas.errors import InputError
from schemas.files.dates import DateReader
from schemas.files.iec62325.publication import cents_of
from schemas.files.iec62325.reading import parse
from schemas.files.price_curve import DAY_AHEAD, PriceCurve, PricePoint, to_cents
from schemas.files.table import Row, Table

TIME_ZONE = "Europe/Brussels"

_TITLE = re.compile(
    r"(?:(?P<english>delivery day)|ziua de livrare):\s*(\d\d?)[/.](\d\d?)[/.](20\d\d)", re.I
)
_PRICE_HEADING = re.compile(
    r"(?:Market Clearing Price|Pre[tțţ] de [IÎ]nchidere)[^\[\n,;\t]*\[(euro?|lei)/MWh\]", re.I
)


# By interval: the price in cents, and whether it was rounded.
_Prices = dict[int, tuple[int, bool]]


def is_opcom(text: str) -> bool:
    return bool(_TITLE.search(text) or _PRICE_HEADING.search(text))


def read_opcom(name: str, text: str) -> PriceCurve:
    title, heading = _TITLE.search(text), _PRICE_HEADING.search(text)
    if not title or not heading:
        lacking = "a title with the delivery day" if not title else "a column of clearing prices"
        raise InputError(f"{name}: expected XML, or OPCOM's results with {lacking}")
    day = _day(name, title)
    # The indices above the table are not its rows. Blank lines keep the line numbers true.
    start = text.rfind("\n", 0, heading.start()) + 1
    table = Table(name, "\n" * text.count("\n", 0, start) + text[start:], ("Interval", heading[0]))
    prices: _Prices = {}

    def take(row: Row) -> None:
        if (interval := row.integer("Interval")) in prices:
            raise row.error("Interval", "this interval is given twice")
        try:
            prices[interval] = to_cents(row.fraction(heading[0]))
        except ValueError as rule:
            raise row.error(heading[0], str(rule)) from None

    table.parse(take)
    stated = re.search(r"PT(15|30|60)M", text)
    currency = "RON" if heading[1].lower() == "lei" else "EUR"
    return _curve(name, day, prices, currency, int(stated[1]) if stated else None)


def read_opcom_xml(name: str, content: bytes) -> list[PriceCurve]:
    """A curve for each day. The file does not say whether its prices are in lei or in euro."""
    root = parse(content, "resultset")
    days: defaultdict[date, _Prices] = defaultdict(dict)
    for detail in root.all("Detail") or [root.one("Detail")]:
        interval, written = detail.one("Interval"), detail.one("Date")
        try:
            prices = days[DateReader("").day(written.text)]
        except ValueError as rule:
            raise written.error(str(rule)) from None
        if (number := interval.scaled(0, 1, 100)) in prices:
            raise interval.error("this interval is given twice")
        prices[number] = cents_of(detail.one("Price"))
    return [_curve(name, day, prices, "", None) for day, prices in sorted(days.items())]


def _curve(name: str, day: date, prices: _Prices, currency: str, stated: int | None) -> PriceCurve:
    """A day's prices. Older exports state no interval length, so it follows from their count."""
    for minutes in (stated,) if stated else (60, 15, 30):
        starts = Calendar(TIME_ZONE, minutes).starts(day)
        if sorted(prices) == list(range(1, len(starts) + 1)):
            points = (PricePoint(start, minutes, prices[n][0]) for n, start in enumerate(starts, 1))
            rounded = sum(was_rounded for _, was_rounded in prices.values())
            return PriceCurve("RO", DAY_AHEAD, currency, tuple(points), rounded)
    raise InputError(f"{name}: expected a price for each interval of {day}, got {len(prices)} rows")


def _day(name: str, title: re.Match[str]) -> date:
    """The title's day. The English export puts the month first, and the Romanian one the day."""
    first, second, year = map(int, title.groups()[1:])
    try:
        return date(year, first, second) if title["english"] else date(year, second, first)
    except ValueError:
        order = "month/day/year" if title["english"] else "day/month/year"
        raise InputError(f"{name}, value {title[0]!r}: expected a date as {order}") from None
