"""A month's intervals, against which files of series are checked."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import TypeVar

from schemas.calendar import days_of, instant_text
from schemas.errors import InputError
from schemas.files.table import Row
from schemas.rulebooks.rulebook import Rulebook

T = TypeVar("T")


class MonthGrid:
    """A month's intervals. `places` maps each one's start to its day and number, in order."""

    def __init__(self, month: str, rulebook: Rulebook) -> None:
        self.name = month
        self.starts = {day: rulebook.on(day).calendar.starts(day) for day in days_of(month)}
        self.places = {
            start: (day, interval)
            for day, starts in self.starts.items()
            for interval, start in enumerate(starts, 1)
        }

    def start_of(self, row: Row) -> int:
        start = row.instant("start")
        if start not in self.places:
            raise row.error("start", f"expected the first instant of an interval of {self.name}")
        return start

    def put(self, series: dict[int, T], row: Row, value: T) -> None:
        if (start := self.start_of(row)) in series:
            raise row.error("start", "this interval is given twice")
        series[start] = value

    def whole(self, series: Mapping[int, T], whose: str) -> list[T]:
        if len(series) < len(self.places):
            gaps = [start for start in self.places if start not in series]
            named = ", ".join(map(instant_text, gaps[:5])) + (", ..." if len(gaps) > 5 else "")
            raise InputError(
                f"{whose} has a gap in {self.name}: no row for {len(gaps)} of its "
                f"{len(self.places)} intervals, missing {named}"
            )
        return [series[start] for start in self.places]

    def days(self) -> Iterator[tuple[date, slice]]:
        first = 0
        for day, starts in self.starts.items():
            yield day, slice(first, first := first + len(starts))
