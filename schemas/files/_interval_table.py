"""A table with a row for each interval, which it names by `start` or by `day` and `interval`."""

import re
from collections import Counter
from collections.abc import Callable, Container, Sequence
from itertools import pairwise
from pathlib import Path
from typing import TypeVar

from schemas.calendar import MINUTE, Calendar, _instants_showing, time_zone
from schemas.errors import InputError
from schemas.files.romanian import heading_key, plain
from schemas.files.table import Row, read_table

T = TypeVar("T")

_LENGTHS = (60, 30, 15)
_WITH_UNIT = re.compile(r"(.+?)[(\[]([^()\[\]]+)[)\]]")
_OTHER_NAMES = {
    "amount": "valoare, sumă, value",
    "balancing": "echilibrare, energie de echilibrare",
    "deficit_price": "preț deficit, preț de deficit",
    "imbalance": "dezechilibru, dezechilibrul",
    "surplus_price": "preț excedent, preț de excedent",
    "unit": "UM, U.M., unitate de măsură",
}


class IntervalTable:
    """A table with a row for each interval, named by its start or by a day and a number.

    `zone` is that of its days, and of its times where they have no offset.

    `unread` names the columns that mean nothing here. `units` has what each heading states.
    """

    def __init__(self, path: Path, zone: str, columns: Sequence[str]) -> None:
        self.name, self._zone, self.has_local_times = path.name, zone, False
        self._table = read_table(path, (), ("start", "day", "interval", *columns))
        self.units: dict[str, str] = {}
        for column in columns:
            self._find(column)
        self.unread = self._table._unread_headings()
        if not (self.has("start") or self.has("day", "interval")):
            raise self.lacks("a column start, or the columns day and interval")

    def has(self, *columns: str) -> bool:
        return all(map(self._table._has, columns))

    def lacks(self, expected: str) -> InputError:
        others = f"; not understood: {', '.join(self.unread)}" if self.unread else ""
        return InputError(f"{self.name}: expected {expected}{others}")

    def distinct(self, column: str) -> list[str]:
        return sorted(set(self._parse(lambda row: row.text(column))))

    def minutes(self) -> int:
        """The length of its intervals. Numbered ones show it only if their days are whole."""
        if self.has("start"):
            starts = sorted(set(self._parse(lambda row: self._instant(row, taken=()))))
            steps = Counter((later - start) // MINUTE for start, later in pairwise(starts))
            if steps and (step := min(steps)) in _LENGTHS:
                return step
            raise InputError(f"{self.name}: expected intervals of 15, 30 or 60 minutes")
        rows = Counter(self._parse(lambda row: row.day("day")))
        if not rows:
            raise InputError(f"{self.name}: expected at least one row")
        [(day, count)] = rows.most_common(1)
        for minutes in _LENGTHS:
            if Calendar(self._zone, minutes).count(day) == count:
                return minutes
        raise InputError(
            f"{self.name}: expected each hour, half-hour or quarter-hour of {day}, got {count} rows"
        )

    def read(self, minutes: int, value_of: Callable[[Row], T | None]) -> dict[int, T]:
        """Each row's value by its interval's first instant. A row that gives None is left out."""
        calendar, found = Calendar(self._zone, minutes), dict[int, T]()
        column = "start" if self.has("start") else "interval"

        def take(row: Row) -> None:
            if (value := value_of(row)) is None:
                return
            start = self._instant(row, found) if column == "start" else _numbered(row, calendar)
            if start % (minutes * MINUTE):
                rule = f"expected the first instant of an interval of {minutes} minutes"
                raise row.error(column, rule)
            if start in found:
                raise row.error(column, "this interval is given twice")
            found[start] = value

        self._parse(take)
        if not found:
            raise InputError(f"{self.name}: expected at least one row")
        return dict(sorted(found.items()))

    def _find(self, column: str) -> None:
        """Find a column by any of its names, and keep the unit that follows the name."""
        names = {plain(name) for name in _OTHER_NAMES.get(column, column).split(", ")}
        found = []
        for place, heading in enumerate(self._table._headings):
            key = plain(heading)[:100]
            match = _WITH_UNIT.fullmatch(key)
            name, unit = match.groups() if match else (key, "")
            if name in names or heading_key(name) == plain(column):
                found.append((place, unit))
        if len(found) > 1:
            raise InputError(f"{self.name}: expected one column {column}, found {len(found)}")
        for place, unit in found:
            self._table._read_as(column, place)
            if unit:
                self.units[column] = unit

    def _parse(self, function: Callable[[Row], T]) -> list[T]:
        """Call a function on every row but those of totals."""
        labels = [c for c in ("start", "day", "interval", "party") if self._table._has(c)]

        def each(row: Row) -> list[T]:
            cells = {plain(cell).rstrip(":") for cell in row._as_written(tuple(labels))}
            return [] if cells & {"total", "totalgeneral"} else [function(row)]

        return [value for values in self._table.parse(each) for value in values]

    def _instant(self, row: Row, taken: Container[int]) -> int:
        """A row's start. Of the two times that autumn repeats, the earlier comes first."""
        if (local := row._local_time("start")) is None:
            return row.instant("start")
        self.has_local_times = True
        instants = _instants_showing(local, time_zone(self._zone))
        if not instants:
            raise row.error("start", f"the clocks of {self._zone} skip this time")
        return instants[-1] if instants[0] in taken else instants[0]


def _numbered(row: Row, calendar: Calendar) -> int:
    day, interval = row.day("day"), row.integer("interval")
    if not 1 <= interval <= (count := calendar.count(day)):
        rule = f"expected 1 to {count}, as the prices are for {calendar.minutes} minutes"
        raise row.error("interval", rule)
    return calendar.start(day, interval)
