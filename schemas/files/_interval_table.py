"""A table with a row for each interval, which it names by `start` or by `day` and `interval`."""

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import pairwise
from pathlib import Path
from typing import TypeVar

from schemas.calendar import MINUTE, Calendar
from schemas.errors import InputError
from schemas.files.table import Row, read_table

T = TypeVar("T")

_LENGTHS = (60, 30, 15)


class IntervalTable:
    """`zone` is that of its days. `unread` names the columns that mean nothing here."""

    def __init__(self, path: Path, zone: str, columns: Sequence[str]) -> None:
        self.name, self._zone = path.name, zone
        self._table = read_table(path, (), ("start", "day", "interval", *columns))
        self.unread = self._table._unread_headings()
        if not (self.has("start") or self.has("day", "interval")):
            raise self.lacks("a column start, or the columns day and interval")

    def has(self, *columns: str) -> bool:
        return all(map(self._table._has, columns))

    def lacks(self, expected: str) -> InputError:
        others = f"; not understood: {', '.join(self.unread)}" if self.unread else ""
        return InputError(f"{self.name}: expected {expected}{others}")

    def distinct(self, column: str) -> list[str]:
        return sorted(set(self._table.parse(lambda row: row.text(column))))

    def minutes(self) -> int:
        """The length of its intervals. Numbered ones show it only if their days are whole."""
        if self.has("start"):
            starts = sorted(set(self._table.parse(lambda row: row.instant("start"))))
            steps = Counter((later - start) // MINUTE for start, later in pairwise(starts))
            if steps and (step := min(steps)) in _LENGTHS:
                return step
            raise InputError(f"{self.name}: expected intervals of 15, 30 or 60 minutes")
        rows = Counter(self._table.parse(lambda row: row.day("day")))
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
            if (value := value_of(row)) is not None:
                start = _stamped(row, minutes) if column == "start" else _numbered(row, calendar)
                if start in found:
                    raise row.error(column, "this interval is given twice")
                found[start] = value

        self._table.parse(take)
        if not found:
            raise InputError(f"{self.name}: expected at least one row")
        return dict(sorted(found.items()))


def _stamped(row: Row, minutes: int) -> int:
    if (start := row.instant("start")) % (minutes * MINUTE):
        raise row.error("start", f"expected the first instant of an interval of {minutes} minutes")
    return start


def _numbered(row: Row, calendar: Calendar) -> int:
    day, interval = row.day("day"), row.integer("interval")
    if not 1 <= interval <= (count := calendar.count(day)):
        rule = f"expected 1 to {count}, as the prices are for {calendar.minutes} minutes"
        raise row.error("interval", rule)
    return calendar.start(day, interval)
