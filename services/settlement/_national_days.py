"""Trading days cut and joined into the days of the country's own clocks.

In Romania such a day is the last hour of one trading day, and all but the last hour of the next.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from operator import attrgetter
from typing import Any, TypeVar

from schemas.calendar import ONE_DAY
from schemas.messages.aggregation import MeteredPosition
from schemas.messages.balancing import BalancingEnergy
from schemas.messages.base import Record
from schemas.messages.scheduling import ContractedPosition
from schemas.messages.settlement_input import DayInput, Group, PartTimeMember, SystemFigures
from schemas.pricing._system_energy import consumption_of
from schemas.rulebooks._settlement_days import in_national_time
from schemas.rulebooks.rulebook import Rulebook

R = TypeVar("R", bound=Record)
_METER_SERIES = ("injected_wh", "withdrawn_wh", "estimated")


@dataclass(frozen=True)
class _Piece:
    """Some intervals of a trading day, by their indexes there, and how far they move."""

    source: DayInput
    source_count: int
    indexes: range
    shift: int


_Rows = list[tuple[_Piece, R]]


def national_day(day: date, trading: Mapping[date, DayInput], rulebook: Rulebook) -> DayInput:
    """One national day. An interval whose trading day is not given stays empty."""
    starts, pieces = in_national_time(rulebook).on(day).calendar.starts(day), []
    for source in filter(None, map(trading.get, (day - ONE_DAY, day))):
        own = rulebook.on(source.day).calendar.starts(source.day)
        shift = (own.start - starts.start) // starts.step
        indexes = range(max(0, -shift), min(len(own), len(starts) - shift))
        pieces.append(_Piece(source, len(own), indexes, shift))
    return _JoinedDay(pieces, len(starts)).input()


def within(day: DayInput, month: range, rulebook: Rulebook) -> DayInput:
    """A trading day with nothing in the intervals that start outside a month's instants."""
    starts = rulebook.on(day.day).calendar.starts(day.day)
    inside = [index for index, start in enumerate(starts) if start in month]
    if len(inside) == len(starts):
        return day
    indexes = range(inside[0], inside[-1] + 1) if inside else range(0)
    return _JoinedDay([_Piece(day, len(starts), indexes, 0)], len(starts)).input()


class _JoinedDay:
    """A day made of pieces. The last piece gives it its date, and all that has no interval."""

    def __init__(self, pieces: Sequence[_Piece], count: int) -> None:
        self._pieces, self._count, self._main = pieces, count, pieces[-1]

    def input(self) -> DayInput:
        day = self._main.source.day
        by_code, by_party = attrgetter("code"), attrgetter("party")
        exchange = self._rows("exchange", attrgetter("market", "participant"))
        bilateral = self._rows("bilateral", attrgetter("participant"))
        groups = map(self._group, self._rows("groups", by_party))
        tested = [piece.source for piece in self._pieces if piece.source.trials]
        no_totals = dict.fromkeys(("sold_wh", "sold_cents", "bought_wh", "bought_cents"), 0)
        return self._join([(p, p.source) for p in self._pieces], "day_ahead_price_cents").but(
            contracted=tuple(self._contracted(self._rows("contracted", by_party))),
            metered=tuple(self._metered(self._rows("metered", by_party))),
            balancing=tuple(self._balancing()),
            system=self._figures(),
            borders=tuple(
                self._join(rows, *_METER_SERIES, day=day) for rows in self._rows("borders", by_code)
            ),
            trials=tuple(
                self._join(rows, *_METER_SERIES, day=day) for rows in self._rows("trials", by_code)
            ),
            trial_price_cents=(tested or [self._main.source])[-1].trial_price_cents,
            groups=tuple(group for group in groups if group.members),
            exchange=tuple(
                self._join(rows, "energy_wh", day=day, **no_totals) for rows in exchange
            ),
            bilateral=tuple(
                self._join(rows, "power_kw", day=day, open_intervals=()) for rows in bilateral
            ),
        )

    def _rows(self, name: str, key: Callable[[Any], Hashable]) -> list[_Rows[Any]]:
        return _matched([(piece, piece.source) for piece in self._pieces], name, key)

    def _series(self, parts: Iterable[tuple[_Piece, Sequence[Any]]], empty: object = 0) -> Any:
        """An empty series stands for zeros, and stays empty if all its parts are."""
        given = [(piece, values) for piece, values in parts if values]
        joined = [empty] * self._count if given else []
        for piece, values in given:
            first, end = piece.indexes.start, piece.indexes.stop
            joined[first + piece.shift : end + piece.shift] = values[first:end]
        return tuple(joined)

    def _join(self, rows: _Rows[R], *names: str, **changes: object) -> R:
        """The last of some records, with the named series taken from all of them."""
        for name in names:
            parts = ((piece, getattr(row, name)) for piece, row in rows)
            changes[name] = self._series(parts, False if name == "estimated" else 0)
        return rows[-1][1].but(**changes)

    def _contracted(
        self, parties: Iterable[_Rows[ContractedPosition]]
    ) -> Iterator[ContractedPosition]:
        for rows in parties:
            zones = _matched(rows, "borders", attrgetter("zone"))
            borders = tuple(self._join(flows, "import_wh") for flows in zones)
            day = self._main.source.day
            position = self._join(rows, "energy_wh", "planned_wh", day=day, borders=borders)
            series = position.energy_wh, *(flow.import_wh for flow in borders)
            if self._takes_part(rows, series):
                yield position

    def _metered(self, parties: Iterable[_Rows[MeteredPosition]]) -> Iterator[MeteredPosition]:
        for rows in parties:
            members = _matched(rows, "members", attrgetter("member"))
            position = self._join(
                rows,
                *("energy_wh", "consumption_wh", "estimated"),
                day=self._main.source.day,
                members=tuple(self._join(member, "energy_wh") for member in members),
                provisional=any(row.provisional for _, row in rows),
                under_test=tuple(sorted({owner for _, row in rows for owner in row.under_test})),
            )
            own = position.energy_wh, position.consumption_wh
            if self._takes_part(rows, (*own, *(each.energy_wh for each in position.members))):
                yield position

    def _takes_part(self, rows: _Rows[R], series: Iterable[Sequence[int | None]]) -> bool:
        """A party that left at the national midnight has no position on the day after."""
        return rows[-1][0] is self._main or any(map(any, series))

    def _balancing(self) -> Iterator[BalancingEnergy]:
        """The national day's balancing energy.

        Each record keeps its trading day, under which its provider has it confirmed.
        """
        for piece in self._pieces:
            for unit in piece.source.balancing:
                parts = {
                    name: tuple(
                        each.but(interval=each.interval + piece.shift)
                        for each in getattr(unit, name)
                        if each.interval - 1 in piece.indexes
                    )
                    for name in ("trades", "services", "notional")
                }
                if any(parts.values()):
                    yield unit.but(**parts)

    def _figures(self) -> SystemFigures:
        rows = [(piece, piece.source.system) for piece in self._pieces]
        figures = self._join(rows, *SystemFigures.model_fields)
        if not figures.consumption_wh:
            return figures
        # Where only one trading day reports its consumption, the other's meters still count.
        parts = ((p, consumption_of(p.source, p.source_count)) for p in self._pieces)
        return figures.but(consumption_wh=self._series(parts))

    def _group(self, rows: _Rows[Group]) -> Group:
        intervals: defaultdict[str, list[int]] = defaultdict(list)
        for piece, group in rows:
            part_time = {each.member: each.intervals for each in group.part_time}
            for member in group.members:
                own = part_time.get(member, range(1, piece.source_count + 1))
                intervals[member] += (n + piece.shift for n in own if n - 1 in piece.indexes)
        members = sorted(member for member, own in intervals.items() if own)
        return rows[-1][1].but(
            members=tuple(members),
            part_time=tuple(
                PartTimeMember(member=member, intervals=tuple(intervals[member]))
                for member in members
                if len(intervals[member]) < self._count
            ),
        )


def _matched(rows: _Rows[R], name: str, key: Callable[[Any], Hashable]) -> list[_Rows[Any]]:
    """The records in one field of some rows, gathered by what they are about."""
    found: defaultdict[Any, _Rows[Any]] = defaultdict(list)
    for piece, row in rows:
        for each in getattr(row, name):
            found[key(each)].append((piece, each))
    return [found[each] for each in sorted(found)]
