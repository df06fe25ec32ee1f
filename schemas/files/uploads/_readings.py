"""Meter exports: each point's net energy into the grid, in the market's intervals."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from functools import lru_cache
from itertools import groupby, pairwise
from typing import NamedTuple

from schemas.errors import InputError
from schemas.files.uploads._amounts import columns_of, refuse_splitting, unit_or_usual
from schemas.files.uploads._cell_values import MISSING, Flow
from schemas.files.uploads._columns import Column
from schemas.files.uploads._flows import Flows
from schemas.files.uploads._headings import Role
from schemas.files.uploads._measures import MWH, Dimension
from schemas.files.uploads._periods import Period, Timeline
from schemas.files.uploads._report import ranges
from schemas.files.uploads._sheet import Exact, Line, Sheet
from schemas.files.uploads.form import UNNAMED, Part
from schemas.messages.metering import MeterReadings, Quality
from schemas.messages.terms import MAX_ENERGY_WH
from schemas.rulebooks.rulebook import Rulebook

ROLES = frozenset({Role.POINT, Role.DIRECTION, Role.QUALITY})
COLUMNS = ("point", "day", "interval", "energy")

_SUREST_FIRST = (Quality.MEASURED, Quality.CORRECTED, Quality.ESTIMATED)
_MINUTE_MS = 60_000


class _Value(NamedTuple):
    """Energy in the direction of its flow; None where the file leaves it out."""

    line: Line
    column: Column
    wh: Exact | None
    quality: Quality


@dataclass(slots=True)
class _Interval:
    """The values within one of the market's intervals, by their start and minutes, and flow."""

    minutes: int
    parts: dict[tuple[int, int], dict[Flow, _Value]] = field(default_factory=dict)


_Day = dict[int, _Interval]


def readings(sheet: Sheet, rulebook: Rulebook) -> Iterator[Part]:
    return _Readings(sheet, rulebook).parts()


@lru_cache(maxsize=64)
def _quality_of(heading_tags: frozenset[str]) -> Quality:
    return next((quality for quality in Quality if quality in heading_tags), Quality.MEASURED)


class _Readings:
    def __init__(self, sheet: Sheet, rulebook: Rulebook) -> None:
        self._sheet, self._rulebook = sheet, rulebook
        self._flows = Flows(sheet, COLUMNS)
        national = rulebook.on(date.max).market.national_time_zone
        self._timeline = Timeline(sheet, lambda day: rulebook.on(day).calendar, national)
        self._days: defaultdict[tuple[date, str], _Day] = defaultdict(dict)
        self._pieces: dict[tuple[int, int], list[tuple[date, int, int]]] = {}
        self._paired: set[str] = set()  # The points that have both flows at one time.
        self._registers: defaultdict[tuple[str, Flow], dict[int, _Value]] = defaultdict(dict)

    def parts(self) -> Iterator[Part]:
        sheet = self._sheet
        sheet.each(self._timeline.periods(self._flows.active_lines()), self._take)
        self._flows.finish()
        self._refuse_running_totals()
        days = sheet.each(sorted(self._days.items()), lambda item: self._day(*item[0], item[1]))
        return (part for parts in days for part in parts)

    def _take(self, period: Period) -> None:
        sheet, line = self._sheet, period.line
        point, stated = sheet.required(line, Role.POINT), sheet.value(line, Role.QUALITY)
        if (span := (period.start, period.minutes)) not in self._pieces:
            self._pieces[span] = list(self._timeline.pieces(period))
        pieces = self._pieces[span]
        for column in columns_of(sheet, period):
            wh = None if stated == MISSING else self._energy_wh(period, column, pieces[0][2])
            flow, wh = self._flows.directed(line, column, wh)
            quality = stated if stated in _SUREST_FIRST else _quality_of(column.heading.tags)
            value = _Value(line, column, wh, quality)
            if wh is not None and self._flows.may_be_running_total(line, column):
                self._registers[point, flow][period.start] = value
            for day, number, minutes in pieces:
                if (interval := self._days[day, point].get(number)) is None:
                    interval = self._days[day, point][number] = _Interval(minutes)
                part = span if period.minutes < minutes else (0, minutes)
                self._put(interval.parts.setdefault(part, {}), point, flow, value)

    def _energy_wh(self, period: Period, column: Column, market_minutes: int) -> Exact | None:
        """A cell's energy in one market interval. Power for a longer time is repeated in each."""
        if (number := self._sheet.number(period.line, column)) is None:
            return None
        usual = MWH if self._flows.is_in_own_terms(column) else None
        unit = unit_or_usual(self._sheet, period.line, column, usual)
        top, bottom = number.numerator * unit.size, number.denominator
        if unit.dimension is Dimension.ENERGY:
            refuse_splitting(self._sheet, period, column, market_minutes)
        else:
            top, bottom = top * min(period.minutes, market_minutes), bottom * 60
        if abs(top) > MAX_ENERGY_WH * bottom:
            rule = f"expected at most {MAX_ENERGY_WH // 10**6:,} MWh either way"
            raise self._sheet.error(period.line, column, rule)
        return Fraction(top, bottom) if top % bottom else top // bottom

    def _put(self, flows: dict[Flow, _Value], point: str, flow: Flow, value: _Value) -> None:
        first = flows.get(flow)
        if first is None or first.wh is None:
            flows[flow] = value
        elif value.wh is None:
            return
        elif first.line is not value.line or value.column.role is Role.SLOT:
            column = next(reversed(self._sheet.of(Role.TIME)), value.column)
            rule = f"line {first.line.number} gives this interval too"
            raise self._sheet.error(value.line, column, rule)
        elif first.wh != value.wh:
            raise self._sheet.disagreement(value.line, first.column, value.column)
        if len(flows) > 1 and sum(each.wh is not None for each in flows.values()) > 1:
            self._paired.add(point)

    def _refuse_running_totals(self) -> None:
        """Refuse values that look like a meter's index: they never fall, and rise slowly."""
        for series in self._registers.values():
            values = [value for _, value in sorted(series.items())]
            counts = [value.wh or 0 for value in values]
            rises = [later - earlier for earlier, later in pairwise(counts)]
            is_slow = len(rises) > 20 or 4 * max(rises, default=0) < counts[0]
            if len(rises) > 1 and min(rises) >= 0 and max(rises) > 0 and is_slow:
                raise self._sheet.refusal(
                    f"column {values[0].column.label} only ever rises, like a meter's index; "
                    "expected the energy of each interval, under a heading such as Energy (kWh)"
                )

    def _day(self, day: date, point: str, intervals: _Day) -> list[Part]:
        known = {n: net for n, each in intervals.items() if (net := self._net(point, each))}
        report, calendar = self._sheet.report, self._rulebook.on(day).calendar
        if gaps := set(range(1, calendar.count(day) + 1)) - known.keys():
            report.gaps.append(f"{point} has no reading on {day} for interval {ranges(gaps)}")
        if known:
            total = sum(wh for wh, _, _ in known.values())
            report.count(day, point, calendar.minutes, known, total)
        # Consecutive intervals keep the same distance from their place in the list.
        keyed = [((n - place, known[n][1]), n) for place, n in enumerate(sorted(known))]
        parts = []
        for (_, quality), run in groupby(keyed, key=lambda pair: pair[0]):
            numbers = [number for _, number in run]
            submission = MeterReadings(
                submission_id=UNNAMED,
                point=point,
                day=day,
                first_interval=numbers[0],
                energy_wh=tuple(known[number][0] for number in numbers),
                quality=quality,
            )
            parts.append(Part(submission, {"": known[numbers[0]][2]}))
        return parts

    def _net(self, point: str, interval: _Interval) -> tuple[int, Quality, int] | None:
        """The energy, quality and line of an interval, if the file covers all of it."""
        values = [value for flows in interval.parts.values() for value in flows.values()]
        nets = [self._net_of_flows(point, flows) for flows in interval.parts.values()]
        covered, line = sum(minutes for _, minutes in interval.parts), values[0].line
        spans = pairwise(sorted(interval.parts))
        if covered > interval.minutes or any(a + m * _MINUTE_MS > b for (a, m), (b, _) in spans):
            raise InputError(
                f"{self._sheet.name}, line {values[-1].line.number}: "
                f"its time overlaps that of line {line.number}"
            )
        if covered < interval.minutes or None in nets:
            reason = "no reading" if len(nets) == 1 and None in nets else "part of a gap"
            for value in values:
                if value.column.role is not Role.SLOT:
                    self._sheet.report.skip(value.line.number, reason)
            return None
        if (total := sum(filter(None, nets))).denominator != 1:
            rule = "expected an interval's energy in whole Wh, which is 6 decimals in MWh"
            raise self._sheet.error(line, values[0].column, rule)
        qualities = (value.quality for value in values if value.wh is not None)
        return total.numerator, max(qualities, key=_SUREST_FIRST.index), line.number

    def _net_of_flows(self, point: str, flows: dict[Flow, _Value]) -> Exact | None:
        """The net energy into the grid, or None for a gap.

        An empty cell beside a filled one is zero only where a point never fills both.
        """
        read = {flow: value.wh for flow, value in flows.items() if value.wh is not None}
        if not read or (len(read) < len(flows) and point in self._paired):
            return read.get(Flow.NET)
        apart = read.get(Flow.INJECTION, 0) - read.get(Flow.OFFTAKE, 0)
        if Flow.NET in read and len(read) > 1 and read[Flow.NET] != apart:
            other = flows.get(Flow.OFFTAKE) or flows[Flow.INJECTION]
            how = ": a net reading is injection less offtake"
            raise self._sheet.disagreement(other.line, flows[Flow.NET].column, other.column, how)
        return read.get(Flow.NET, apart)
