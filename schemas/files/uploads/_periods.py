"""From what a sheet says about time to instants, on days of 23, 24 and 25 hours."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from datetime import date
from functools import partial
from math import gcd
from typing import NamedTuple

from schemas.calendar import MINUTE, Calendar
from schemas.errors import InputError
from schemas.files.uploads._cell_values import Edge
from schemas.files.uploads._claims import ClaimReader, Claims, Numbered, Timed
from schemas.files.uploads._columns import Column
from schemas.files.uploads._headings import Role
from schemas.files.uploads._sheet import Line, Sheet
from schemas.files.uploads._spacing import Entry, measure_spacing, move_last_midnights, shown_edge
from schemas.files.uploads._times import DAY_MINUTES, end_instants, instants

_OWNERS = (Role.POINT, Role.PLANT)
_SERIES = (Role.DIRECTION, Role.MEASURE, Role.SIDE, Role.KIND, Role.REFERENCE, Role.LABEL)


class Span(NamedTuple):
    start: int
    minutes: int


class Period(NamedTuple):
    """The time that a row's quantities are for, or that of its one cell in `slot`."""

    line: Line
    slot: Column | None
    start: int
    minutes: int


class _NoSuchTimeError(InputError):
    """The day has no such interval, which matters only if there is a quantity for it."""


class Timeline:
    """Places a sheet's rows in time, and in the market's intervals.

    `national_zone` is given for readings, which meters stamp by the country's own clocks.
    """

    def __init__(
        self, sheet: Sheet, calendar_on: Callable[[date], Calendar], national_zone: str = ""
    ) -> None:
        self._sheet, self._calendar_on, self._national_zone = sheet, calendar_on, national_zone
        self._calendar = calendar_on(date.max)
        self._counted_minutes: int | None = None

    def periods(self, lines: Sequence[Line]) -> list[Period]:
        sheet, reader = self._sheet, ClaimReader(self._sheet)
        slots: Sequence[Column | None] = sheet.of(Role.SLOT) or [None]
        owners, others = (
            [each.place for role in roles for each in sheet.of(role) if not each.given]
            for roles in (_OWNERS, _SERIES)
        )

        def entries_of(line: Line) -> list[Entry]:
            owner = tuple(line.cells[place] for place in owners)
            series = line.number if slots[0] else (*owner, *(line.cells[at] for at in others))
            return [Entry(line, slot, reader.claims(line, slot), owner, series) for slot in slots]

        entries = [entry for row in sheet.each(lines, entries_of) for entry in row]
        if not entries:
            return []
        if self._national_zone or slots[0]:
            move_last_midnights(entries)
        measure_spacing(entries)
        self._count_numbers(entries)
        return self._only_reading(entries)

    def _count_numbers(self, entries: list[Entry]) -> None:
        """Decide how long the numbered intervals are.

        Numbers are the market's intervals, unless they count a whole day in other steps.
        """
        days: defaultdict[date, set[int]] = defaultdict(set)
        for claims in {each.claims for each in entries}:
            if claims.day and len(claims.numbers) == 1 and not (claims.times or claims.length):
                days[claims.day[1]].add(claims.numbers[0].first)
        if not days or self._sheet.default(Role.RESOLUTION):
            return
        own = self._calendar_on(min(days)).minutes
        for minutes in {15, 30, 60} - {own}:
            other = Calendar(self._calendar.zone, minutes)
            if all(found == set(range(1, other.count(day) + 1)) for day, found in days.items()):
                if minutes > own:
                    raise self._sheet.refusal(
                        f"the rows count a whole day in steps of {minutes} minutes, but the "
                        f"market's intervals have {own}; add a column resolution, or state "
                        f"resolution={minutes} or resolution={own}"
                    )
                self._counted_minutes = minutes
        self._sheet.report.note(
            f"The intervals are taken as {self._counted_minutes or own} minutes long, "
            f"counted from midnight in {self._calendar.zone}."
        )

    def _only_reading(self, entries: list[Entry]) -> list[Period]:
        """Place the rows by the one interpretation of their times that fits.

        Where the file leaves the edge or the time zone open, only one choice may fit it.
        """
        times = [time for claims in {each.claims for each in entries} for time in claims.times]
        edges = self._edges(entries) if any(t.edge is None for t in times) else [None]
        zones = [self._calendar.zone]
        if (is_local := any(time.zone is None for time in times)) and self._national_zone:
            zones = list(dict.fromkeys([self._national_zone, *zones]))
        fitting, errors = [], []
        for edge, zone in ((edge, zone) for edge in edges for zone in zones):
            try:
                fitting.append((edge, zone, self._place(entries, edge, zone)))
            except InputError as error:
                errors.append(error)
        if not fitting:
            raise errors[0]
        edge, zone, periods = fitting[0]
        if other := next((each for each in fitting if each[2] != periods), None):
            raise self._open_edge() if other[1] == zone else self._open_zone(zone, other[1])
        if edge:
            self._sheet.report.note(f"Each time is taken as the {edge} of its interval.")
        if is_local:
            self._sheet.report.note(f"Times without an offset are taken as local to {zone}.")
        return periods

    def _edges(self, entries: list[Entry]) -> Sequence[Edge | None]:
        claims = entries[0].claims
        if claims.numbers or any(time.edge for time in claims.times):
            return list(Edge)
        timed = [each for each in entries if each.claims.times]
        edge = shown_edge(timed, self._calendar_on(claims.times[0].day).minutes)
        if edge is None and self._national_zone:
            raise self._open_edge()
        return [edge or Edge.START]

    def _open_edge(self) -> InputError:
        return self._sheet.refusal(
            "the times may mark the start or the end of their intervals; call the column start "
            "or end, or state stamps=start or stamps=end"
        )

    def _open_zone(self, national: str, market: str) -> InputError:
        return self._sheet.refusal(
            f"the times have no offset, and may be the country's ({national}) or the market's "
            f"({market}); give them an offset, or state time_zone={national} or time_zone={market}"
        )

    def _place(self, entries: list[Entry], edge: Edge | None, zone: str) -> list[Period]:
        known: dict[tuple[Claims, int | None], list[Span]] = {}

        def spans_of(entry: Entry) -> tuple[Entry, list[Span]]:
            if (key := (entry.claims, entry.spacing)) not in known:
                try:
                    known[key] = self._spans(entry, edge, zone)
                except _NoSuchTimeError:
                    if not self._is_empty(entry):
                        raise
                    if not entry.slot:
                        self._sheet.report.skip(entry.line.number, "a time that the day lacks")
                    return entry, []
            return entry, known[key]

        placed = [each for each in self._sheet.each(entries, spans_of) if each[1]]
        if any(len(spans) > 1 for spans in known.values()):
            self._settle_repeated_hour(placed)
        return [Period(entry.line, entry.slot, *spans[0]) for entry, spans in placed]

    def _is_empty(self, entry: Entry) -> bool:
        columns = [entry.slot] if entry.slot else self._sheet.of(Role.AMOUNT)
        return not any(self._sheet.number(entry.line, column) for column in columns)

    def _spans(self, entry: Entry, edge: Edge | None, zone: str) -> list[Span]:
        """The spans that fit all of a row's time columns: one, or two in autumn's repeated hour."""
        claims, line = entry.claims, entry.line
        starts, ends = ([t for t in claims.times if (t.edge or edge) is each] for each in Edge)
        options: list[tuple[Column, list[Span]]] = []
        if starts and ends:
            options.append((starts[0].column, self._between(line, starts[0], ends[0], zone)))
            minutes = options[0][1][0].minutes
        else:
            minutes = self._minutes(entry)
        for time in (*starts, *ends):
            if not (options and time in (*starts[:1], *ends[:1]) and starts and ends):
                options.append((time.column, self._around(line, time, time in ends, minutes, zone)))
        step = claims.length[1] if claims.length else minutes
        for number in sorted(claims.numbers, key=lambda each: each.minutes or step):
            span = self._numbered(entry, number, step)
            is_coarser = number.minutes and options and span.minutes > options[0][1][0].minutes
            within = (s for s in options[0][1] if _holds(span, s)) if is_coarser else [span]
            options.append((number.column, list(within)))
        first, spans = options[0]
        for column, others in options[1:]:
            if not (spans := [span for span in spans if span in others]):
                how = f": the interval and its start or end differ, in {self._calendar.zone}"
                raise self._sheet.disagreement(line, first, column, how)
        self._check(entry, spans[0], first, is_range=bool(starts and ends))
        return spans

    def _check(self, entry: Entry, span: Span, column: Column, *, is_range: bool) -> None:
        claims, line = entry.claims, entry.line
        if is_range and claims.length and span.minutes % claims.length[1]:
            how = f": {claims.length[1]} and {span.minutes} minutes"
            raise self._sheet.disagreement(line, claims.length[0], column, how)
        written = {self._calendar.day_of(span.start), *(time.day for time in claims.times[:1])}
        if claims.day and claims.times and claims.day[1] not in written:
            raise self._sheet.disagreement(line, claims.day[0], column)

    def _minutes(self, entry: Entry) -> int:
        claims, spacing = entry.claims, entry.spacing
        if stated := claims.length[1] if claims.length else self._sheet.default(Role.RESOLUTION):
            return int(stated)
        day = claims.day[1] if claims.day else claims.times[0].day
        own = self._calendar_on(day).minutes
        if not claims.times or (claims.numbers and (spacing or DAY_MINUTES) > 60):
            return self._counted_minutes or own
        if spacing and spacing > 60 and (self._national_zone or own < 60):
            raise self._sheet.refusal(
                f"the times are {spacing} minutes apart, and the market's intervals have {own}; "
                "add a column end or resolution, or state resolution=..."
            )
        minutes = gcd(spacing, 60) if spacing else own
        why = "by the distance between the times" if spacing else "as the market's are"
        self._sheet.report.note(f"The intervals are taken as {minutes} minutes long, {why}.")
        return minutes

    def _around(self, line: Line, time: Timed, is_end: bool, minutes: int, zone: str) -> list[Span]:
        found = self._instants(line, time, is_end, zone)
        return [Span(at - is_end * minutes * MINUTE, minutes) for at in found]

    def _instants(self, line: Line, time: Timed, is_end: bool, zone: str) -> tuple[int, ...]:
        zone = time.zone or zone
        find = end_instants if is_end else instants
        if found := find(time.day, time.clock + (is_end and time.is_nearly), zone):
            return found
        rule = f"the clocks of {zone} skip this time on {time.day}"
        raise _NoSuchTimeError(str(self._sheet.error(line, time.column, rule)))

    def _between(self, line: Line, start: Timed, end: Timed, zone: str) -> list[Span]:
        if (end.day, end.clock) == (start.day, 0):  # 23:00-00:00
            end = end._replace(clock=DAY_MINUTES)
        starts = self._instants(line, start, False, zone)
        ends = self._instants(line, end, True, zone)
        spans = [Span(at, (until - at) // MINUTE) for at in starts for until in ends if until > at]
        if not spans or (shortest := min(span.minutes for span in spans)) > 31 * DAY_MINUTES:
            raise self._sheet.error(line, end.column, "expected an end after the start, that month")
        return [span for span in spans if span.minutes == shortest or shortest > 60]

    def _numbered(self, entry: Entry, number: Numbered, minutes: int) -> Span:
        assert entry.claims.day
        day, zone = entry.claims.day[1], number.zone or self._calendar.zone
        if number.first < number.last and entry.claims.times:
            minutes = self._calendar_on(day).minutes
        minutes = number.minutes or minutes
        midnight, end = (instants(day, clock, zone)[0] for clock in (0, DAY_MINUTES))
        count = (end - midnight) // MINUTE // minutes
        if not 1 <= number.first <= number.last <= count:
            rule = f"expected an interval from 1 to {count} on {day}"
            raise _NoSuchTimeError(str(self._sheet.error(entry.line, number.column, rule)))
        if entry.slot and len(self._sheet.of(Role.SLOT)) == DAY_MINUTES // minutes < count:
            raise InputError(
                f"{self._sheet.name}, line {entry.line.number}: {day} has {count} intervals, "
                f"as the clocks go back, and the sheet has only {DAY_MINUTES // minutes}"
            )
        start = midnight + (number.first - 1) * minutes * MINUTE
        return Span(start, (number.last - number.first + 1) * minutes)

    def _settle_repeated_hour(self, placed: list[tuple[Entry, list[Span]]]) -> None:
        """Place the rows of the hour that occurs twice in autumn.

        Of two rows with the same time, the one that comes first is before the clocks change.
        """
        by_series: defaultdict[Hashable, list[int]] = defaultdict(list)
        for index, (entry, _) in enumerate(placed):
            by_series[entry.series].append(index)
        self._sheet.each(by_series.values(), partial(self._settle_series, placed))
        self._sheet.report.note("In the hour that occurs twice, the rows are taken in their order.")

    def _settle_series(self, placed: list[tuple[Entry, list[Span]]], indexes: list[int]) -> None:
        is_falling = placed[indexes[0]][1][0] > placed[indexes[-1]][1][-1]
        used = Counter(placed[index][1][0] for index in indexes if len(placed[index][1]) == 1)
        has_repeats = max(used.values(), default=1) > 1 and not placed[indexes[0]][0].slot
        doubtful = [
            (i, *placed[i]) for i in indexes[:: -1 if is_falling else 1] if placed[i][1][1:]
        ]
        for index, entry, spans in doubtful:
            span = next((each for each in spans if each not in used), spans[-1])
            used[span] += 1
            placed[index] = entry, [span]
        for _, entry, spans in doubtful:
            if has_repeats or any(used[span] != 1 for span in spans):
                rule = (
                    "this time occurs twice as the clocks go back, and the other rows do not show "
                    "which is meant; give its offset, or the interval's number"
                )
                raise self._sheet.error(entry.line, entry.claims.times[0].column, rule)

    def pieces(self, period: Period) -> Iterator[tuple[date, int, int]]:
        """The day, number and length of each of the market's intervals that a period touches."""
        at, end = period.start, period.start + period.minutes * MINUTE
        while at < end:
            day = self._calendar.day_of(at)
            calendar = self._calendar_on(day)
            before, offset = divmod((at - calendar.at(day)) // MINUTE, calendar.minutes)
            shorter, longer = sorted((period.minutes, calendar.minutes))
            if offset % shorter or longer % shorter:
                raise InputError(
                    f"{self._sheet.name}, line {period.line.number}: its {period.minutes} minutes "
                    f"do not line up with the market's intervals of {calendar.minutes} minutes"
                )
            yield day, before + 1, calendar.minutes
            at += calendar.minutes * MINUTE


def _holds(outer: Span, inner: Span) -> bool:
    return 0 <= inner.start - outer.start < outer.minutes * MINUTE
