"""A data set is a function of the market's results and of market time, which decides its release.

It is worked out on demand, so it follows every correction (ANRE 283/2020, point 733).
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal, Protocol

from schemas.calendar import MINUTE, ONE_DAY, Calendar, days_of, instant_text
from schemas.files.iec62325.transparency import DocumentType, series_document
from schemas.files.series import Row, Series
from schemas.rulebooks._settlement_days import settlement_rulebook
from schemas.rulebooks.rulebook import Rulebook
from schemas.rulebooks.sections import Rules
from streams.client import M
from streams.topic import Topic


class Source(Protocol):
    """The market's results. A period is a day, or a month with its days."""

    def read(self, topic: Topic, kind: type[M], period: str = "") -> list[M]: ...

    def latest(self, topic: Topic, kind: type[M], period: str = "") -> list[M]: ...


@dataclass(frozen=True)
class Edition:
    """One period of the market, as it stands at one instant."""

    source: Source
    rulebook: Rulebook
    period: str
    now: int

    @property
    def days(self) -> list[date]:
        return days_of(self.period) if len(self.period) == 7 else [date.fromisoformat(self.period)]

    @property
    def day(self) -> date:
        return self.days[0]

    @property
    def rules(self) -> Rules:
        return self.rulebook.on(self.day)

    @property
    def start_ms(self) -> int:
        return self.rules.calendar.at(self.day)

    @property
    def end_ms(self) -> int:
        return self.rules.calendar.end_of(self.days[-1])

    def every(self, topic: Topic, kind: type[M]) -> list[M]:
        return self.source.read(topic, kind, self.period)

    def latest(self, topic: Topic, kind: type[M]) -> list[M]:
        return self.source.latest(topic, kind, self.period)

    def total(self, series: Iterable[Sequence[int | None]]) -> list[int | None]:
        """The sum in each settlement interval; unknown where any part is."""
        columns = zip([0] * self.rules.calendar.count(self.day), *series, strict=True)
        return [None if None in parts else sum(filter(None, parts)) for parts in columns]

    def as_intervals_end(self, series: Series) -> Series:
        ended = (self.now - self.start_ms) // (self.rules.market.minutes * MINUTE)
        return replace(
            series, values=[v if n < ended else None for n, v in enumerate(series.values)]
        )


@dataclass(frozen=True)
class Release:
    words: str
    at: Callable[[Edition], int]


WHEN_KNOWN = Release("as soon as it is known", lambda _: 0)
EACH_INTERVAL = Release("at the end of each interval", lambda _: 0)
WHEN_SETTLED = Release("when the month is settled", lambda edition: edition.end_ms)
NEXT_DAY = Release("on the day after", lambda edition: edition.end_ms)
ON_THE_EVE = Release(
    "on the evening before",
    lambda e: e.rules.calendar.at(e.day - ONE_DAY, e.rules.publication.schedules_time),
)
NEXT_WEEK = Release(
    "on the Monday after", lambda e: e.rules.calendar.at(e.day + (7 - e.day.weekday()) * ONE_DAY)
)


@dataclass(frozen=True)
class Dataset:
    """One publication, and how it is built.

    `build` gives rows, or series if there is an `xml` type. `point` is of ANRE 283/2020.
    One that `is_settled` goes by the days of settlement, which may not be the trading days.
    """

    name: str
    title: str
    point: str
    release: Release
    build: Callable[[Edition], Iterable[Series] | Iterable[Row]]
    xml: DocumentType | None = None
    per: Literal["day", "month"] = "day"
    is_settled: bool = False

    def rows(self, edition: Edition) -> list[Row]:
        """The data set's rows. There are none before its release."""
        edition = self._own(edition)
        content = self._content(edition)
        if series := [each for each in content if isinstance(each, Series)]:
            starts = _calendar(edition, series).starts(edition.day)
            return [_row(series, index, start_ms) for index, start_ms in enumerate(starts)]
        return [each for each in content if not isinstance(each, Series)]

    def document(self, edition: Edition) -> bytes | None:
        edition = self._own(edition)
        series = [each for each in self._content(edition) if isinstance(each, Series)]
        if not (self.xml and series):
            return None
        calendar = _calendar(edition, series)
        return series_document(self.xml, edition.day, calendar, series, edition.now, edition.rules)

    def _own(self, edition: Edition) -> Edition:
        if not self.is_settled:
            return edition
        return replace(edition, rulebook=settlement_rulebook(edition.rulebook, edition.period[:7]))

    def _content(self, edition: Edition) -> list[Series | Row]:
        built: list[Series | Row] = (
            [*self.build(edition)] if edition.now >= self.release.at(edition) else []
        )
        if self.release is EACH_INTERVAL:
            built = [edition.as_intervals_end(b) if isinstance(b, Series) else b for b in built]
        return [b for b in built if not isinstance(b, Series) or set(b.values) - {None}]


def _calendar(edition: Edition, series: Sequence[Series]) -> Calendar:
    minutes = (edition.end_ms - edition.start_ms) // MINUTE // len(series[0].values)
    return Calendar(edition.rules.market.time_zone, minutes)


def _row(series: Sequence[Series], index: int, start_ms: int) -> Row:
    row: Row = {"interval": index + 1, "start": instant_text(start_ms)}
    for each in series:
        value = each.values[index]
        row[each.heading] = None if value is None else each.measure.text(value)
    return row
