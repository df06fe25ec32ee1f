"""What a file's times show when they are taken together: their length, and which edge they mark."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import gcd

from schemas.files.uploads._cell_values import Edge
from schemas.files.uploads._claims import Claims
from schemas.files.uploads._columns import Column
from schemas.files.uploads._sheet import Line
from schemas.files.uploads._times import DAY_MINUTES

_LAST_HOUR = DAY_MINUTES - 60


@dataclass(slots=True)
class Entry:
    """A row, or one cell of a row with a column for each interval.

    `owner` is its point or unit, and `series` tells apart the rows that may share a time.
    `spacing` is the minutes between its times and their neighbours', if that is known.
    """

    line: Line
    slot: Column | None
    claims: Claims
    owner: Hashable
    series: Hashable
    spacing: int | None = None


def move_last_midnights(entries: Sequence[Entry]) -> None:
    """Read 00:00 as the end of the day where it follows 23:45 under the same date."""
    days: defaultdict[Hashable, list[Entry]] = defaultdict(list)
    for entry in entries:
        if len(times := entry.claims.times) == 1 and times[0].edge is not Edge.START:
            days[entry.series, times[0].day].append(entry)
    for day in days.values():
        clocks = [entry.claims.times[0].clock for entry in day]
        if len(day) < 3 or clocks.count(0) != 1:
            continue
        for run, entry in ((clocks, day[-1]), (clocks[::-1], day[0])):
            if run[-1] == 0 and run[-3] < run[-2] >= _LAST_HOUR:
                old = entry.claims
                times = [old.times[0]._replace(clock=DAY_MINUTES)]
                entry.claims = Claims(old.day, times, old.numbers, old.length)


def measure_spacing(entries: Sequence[Entry]) -> None:
    """Give each entry the distance between the times around it.

    It is measured in the entry's day if that has enough times, or else in its owner's rows, or
    else in the whole file.
    """
    walls: defaultdict[Hashable, set[int]] = defaultdict(set)
    timed = [(each, each.claims.times[0]) for each in entries if each.claims.times]
    for entry, time in timed:
        walls[entry.owner, time.day].add(time.wall)
    by_owner: defaultdict[Hashable, set[int]] = defaultdict(set)
    for key, found in walls.items():
        assert isinstance(key, tuple)
        by_owner[key[0]] |= found
    of_day = {key: _step(found) for key, found in walls.items() if len(found) > 2}
    of_owner = {owner: _step(found) for owner, found in by_owner.items()}
    of_file = min(filter(None, of_owner.values()), default=None)
    for entry, time in timed:
        entry.spacing = of_day.get((entry.owner, time.day)) or of_owner[entry.owner] or of_file


def _step(walls: set[int]) -> int | None:
    return gcd(*(later - earlier for earlier, later in pairwise(sorted(walls)))) or None


def shown_edge(entries: Sequence[Entry], market_minutes: int) -> Edge | None:
    """Whether the times are their intervals' starts or ends. None if they do not show it.

    Times that begin with 00:00 are starts, and those that begin one step later are ends.
    """
    timed = [(each.claims.times[0], each.spacing or market_minutes) for each in entries]
    if any(time.clock == DAY_MINUTES or time.is_nearly for time, _ in timed):
        return Edge.END
    first, step = min((time.wall, step) for time, step in timed)
    last = max(time.wall for time, _ in timed)
    ends_day = last % DAY_MINUTES == 0 and last > first
    if first % DAY_MINUTES == 0:
        return None if ends_day else Edge.START
    fills_intervals = step < market_minutes and last % market_minutes == 0
    if first % DAY_MINUTES == step and (ends_day or fills_intervals):
        return Edge.END
    return None
