"""All that one row, or one cell under an interval's heading, says about its time."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from schemas.files.uploads._cell_values import Edge
from schemas.files.uploads._columns import Column
from schemas.files.uploads._headings import Role
from schemas.files.uploads._sheet import Line, Sheet
from schemas.files.uploads._times import DAY_MINUTES, Stamp, When, read_when

_LENGTHS = {"hour": 60, "quarter": 15}
_SLOTS_A_DAY = {range(23, 26): 60, range(46, 51): 30, range(92, 101): 15}


class Timed(NamedTuple):
    """A time with its day. `edge` is None if the heading does not say which it is."""

    column: Column
    edge: Edge | None
    day: date
    clock: int
    zone: str | None
    is_nearly: bool = False

    @property
    def wall(self) -> int:
        """Minutes on the wall clock, for comparing the times of one file."""
        return self.day.toordinal() * DAY_MINUTES + self.clock + self.is_nearly


class Numbered(NamedTuple):
    """Intervals from `first` through `last`, counted from 1. `minutes` is each one's length."""

    column: Column
    first: int
    last: int
    minutes: int | None
    zone: str | None


@dataclass(eq=False)
class Claims:
    """What a row's columns say about its time.

    `day` is the delivery day where a column gives it apart from the times.
    """

    day: tuple[Column, date] | None = None
    times: list[Timed] = field(default_factory=list)
    numbers: list[Numbered] = field(default_factory=list)
    length: tuple[Column, int] | None = None


class ClaimReader:
    """Reads the time columns of a sheet's rows.

    Rows that have the same cells in their time columns share one `Claims`.
    """

    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self._columns = sheet, sheet.of(Role.TIME)
        about_time = (Role.TIME, Role.RESOLUTION, Role.TIME_ZONE, Role.STAMPS)
        self._places = [c.place for role in about_time for c in sheet.of(role) if not c.given]
        self._known: dict[tuple[str, ...], Claims] = {}
        self._whens = {each: self._read_column(each) for each in self._columns}
        self._stamped = {
            column
            for column, whens in self._whens.items()
            if any(_has_time_of_day(column, when) for when in whens.values())
        }
        self._from_zero = {c for c in self._columns if "0" in sheet.values_of(c) and _is_hour(c)}
        self._from_zero |= {c for c in self._columns if "00" in sheet.values_of(c) and _is_hour(c)}
        self._slots = dict(self._read_slots())
        self._quarter = self._quarter_of_the_hour()
        headed = (c for role in (Role.AMOUNT, Role.TIME) for c in sheet.of(role))
        self._headed_lengths = [(c, c.heading.minutes) for c in headed if c.heading.minutes]

    def claims(self, line: Line, slot: Column | None) -> Claims:
        key = (str(slot and slot.place), *(line.cells[place] for place in self._places))
        if key not in self._known:
            self._known[key] = self._claims(line, slot)
        return self._known[key]

    def _read_column(self, column: Column) -> dict[str, When | ValueError]:
        cells, found = self._sheet.values_of(column), dict[str, When | ValueError]()
        is_day = column.heading.tags - {"start", "end", "local", "reading"} == {"day"}
        in_hours = _is_hour(column) or any(re.fullmatch(r"0\d ?- ?\d\d", cell) for cell in cells)
        for cell in cells:
            try:
                found[cell] = read_when(cell, self._sheet.dates, is_day=is_day, in_hours=in_hours)
            except ValueError as rule:
                found[cell] = rule
        return found

    def _read_slots(self) -> Iterator[tuple[int, When]]:
        """The interval that each heading names, where each interval has a column.

        H0 to H23, and hours with 3A and 3B among them, go by the clock and not by count.
        """
        slots = self._sheet.of(Role.SLOT)
        names = [each.heading.slot for each in slots]
        halves = any(name[-1] in "ab" and ":" not in name for name in names)
        from_zero = not {"0", "h0"}.isdisjoint(names)
        length = next((n for counts, n in _SLOTS_A_DAY.items() if len(slots) in counts), None)
        for column, name in zip(slots, names, strict=True):
            try:
                text = name if ":" in name else name.rstrip("ab")
                when = read_when(text, self._sheet.dates, is_day=False, in_hours=False)
            except ValueError as rule:
                raise self._sheet.refusal(f"heading {column.label!r}: {rule}") from None
            if when.number is not None:
                when = when._replace(minutes=when.minutes or length)
            if when.number is not None and when.minutes == 60 and (halves or from_zero):
                clock = 60 * (when.number - (not from_zero))
                when = When(Stamp(clock=clock), Stamp(clock=clock + 60))
            yield column.place, when

    def _quarter_of_the_hour(self) -> Column | None:
        """The column that counts from 1 to 4 within the hour that another column gives."""
        numbers = {
            column: {when.number for when in whens.values() if isinstance(when, When)}
            for column, whens in self._whens.items()
        }
        if not any(_is_hour(column) and None not in found for column, found in numbers.items()):
            return None
        quarters = (c for c, found in numbers.items() if not _is_hour(c) and found == {1, 2, 3, 4})
        hours = [found for column, found in numbers.items() if _is_hour(column)]
        return next(
            (c for c in quarters if "quarter" in c.heading.tags or {1, 2, 3, 4} not in hours), None
        )

    def _claims(self, line: Line, slot: Column | None) -> Claims:
        whens = [(column, self._when(line, column)) for column in self._columns]
        whens += [(slot, self._slots[slot.place])] if slot else []
        claims, days = Claims(), self._days(line, whens)
        claims.day = days.get(Edge.START)
        for column, when in whens:
            if when.number is not None:
                self._add_number(claims, line, column, when)
            elif column in self._stamped or column is slot:
                claims.times += self._times(line, column, when, days)
        self._join_numbers(claims, line)
        if claims.numbers and not claims.day:
            if not claims.times:
                raise self._sheet.refusal("the header has no column day; or state it as day=...")
            claims.day = claims.times[0].column, min(each.day for each in claims.times)
        if not (claims.numbers or claims.times):
            raise self._sheet.refusal(
                "the header has no column interval, and no column gives a time of day"
            )
        claims.length = self._length(line, claims)
        return claims

    def _when(self, line: Line, column: Column) -> When:
        if not (text := line.text(column)):
            raise self._sheet.error(line, column, "must not be empty")
        if isinstance(when := self._whens[column][text], ValueError):
            raise self._sheet.error(line, column, str(when))
        return when

    def _days(
        self, line: Line, whens: list[tuple[Column, When]]
    ) -> dict[Edge, tuple[Column, date]]:
        days: dict[Edge, tuple[Column, date]] = {}
        for column, when in whens:
            if when.stamp.day and column not in self._stamped:
                other, day = days.setdefault(_edge(column) or Edge.START, (column, when.stamp.day))
                if day != when.stamp.day:
                    raise self._sheet.disagreement(line, other, column)
        return days

    def _times(
        self, line: Line, column: Column, when: When, days: dict[Edge, tuple[Column, date]]
    ) -> Iterator[Timed]:
        edge = _edge(column) or self._sheet.value(line, Role.STAMPS)
        stamps = (
            [(Edge.START, when.stamp), (Edge.END, when.end)] if when.end else [(edge, when.stamp)]
        )
        for edge, stamp in stamps:
            beside = days.get(edge or Edge.START) or days.get(Edge.START) or days.get(Edge.END)
            day = stamp.day or when.stamp.day or (beside and beside[1]) or self._any_day(line)
            zone = stamp.zone or column.heading.zone or self._zone(line)
            yield Timed(column, edge, day, stamp.clock or 0, zone, stamp.is_nearly)

    def _any_day(self, line: Line) -> date:
        """The first day in any of a row's time columns, for a time such as 08:15 that has none."""
        days = (self._when(line, column).stamp.day for column in self._columns)
        if day := next(filter(None, days), None):
            return day
        raise self._sheet.refusal("the header has no column day; or state it as day=...")

    def _zone(self, line: Line) -> str | None:
        dated = (c.heading.zone for c in self._columns if c not in self._stamped and c.heading.zone)
        zone: str | None = self._sheet.value(line, Role.TIME_ZONE) or next(dated, None)
        return zone or self._sheet.default(Role.TIME_ZONE)

    def _add_number(self, claims: Claims, line: Line, column: Column, when: When) -> None:
        assert when.number is not None
        by_heading = (_LENGTHS[tag] for tag in sorted(column.heading.tags & _LENGTHS.keys()))
        minutes = when.minutes or next(by_heading, None)
        # Hour 0 is the first by the clock, and so is the hour that begins at 0.
        number = when.number + (column in self._from_zero or _is_hour(column, "start"))
        if minutes == 60:
            first = "0" if number > when.number else "1"
            self._sheet.report.note(f"Hour {first} is taken as the one that begins at midnight.")
        is_market_interval = "interval" in column.heading.tags or bool(self._stamped)
        zone = column.heading.zone or (None if is_market_interval else self._zone(line))
        claims.numbers.append(Numbered(column, number, number, minutes, zone))

    def _join_numbers(self, claims: Claims, line: Line) -> None:
        """Join an hour and its quarter into one interval, or a first and a last into a range."""
        numbers = claims.numbers
        hour = next((each for each in numbers if _is_hour(each.column)), None)
        quarter = next((each for each in numbers if each.column is self._quarter), None)
        first, last = (next((n for n in numbers if _edge(n.column) is e), None) for e in Edge)
        if hour and quarter:
            number = 4 * (hour.first - 1) + quarter.first
            joined, parts = hour._replace(first=number, last=number, minutes=15), (hour, quarter)
        elif first and last:
            if hour:
                rule = "may be an hour's number or a time; write times such as 08:00"
                raise self._sheet.error(line, hour.column, rule)
            if last.first < first.first:
                raise self._sheet.disagreement(line, first.column, last.column)
            joined, parts = first._replace(last=last.first), (first, last)
        else:
            return
        claims.numbers = [joined, *(each for each in numbers if each not in parts)]

    def _length(self, line: Line, claims: Claims) -> tuple[Column, int] | None:
        """How long the row is said to be. An hour's number beside a finer one only holds it."""
        columns = self._sheet.of(Role.RESOLUTION)
        stated = [(c, minutes) for c in columns if (minutes := self._sheet.read(line, c))]
        stated += self._headed_lengths
        if len(claims.numbers) == 1 and (only := claims.numbers[0]).minutes:
            stated.append((only.column, only.minutes))
        for column, minutes in stated[1:]:
            if minutes != stated[0][1]:
                lengths = f": {stated[0][1]} and {minutes} minutes"
                raise self._sheet.disagreement(line, stated[0][0], column, lengths)
        return stated[0] if stated else None


def _edge(column: Column) -> Edge | None:
    tags = column.heading.tags
    return next((edge for edge in Edge if tags & set(Edge) == {edge}), None)


def _is_hour(column: Column, *more: str) -> bool:
    return column.heading.tags >= {"hour", *more}


def _has_time_of_day(column: Column, when: When | ValueError) -> bool:
    """Whether a cell gives a time of day. The 00:00 that a spreadsheet adds to a day is none."""
    if isinstance(when, ValueError) or when.stamp.clock is None:
        return False
    is_plain_day = column.heading.tags == {"day"} and when.stamp.day and not when.stamp.zone
    return bool(when.stamp.clock or when.end or not is_plain_day)
