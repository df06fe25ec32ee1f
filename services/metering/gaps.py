"""Overdue readings are estimated and flagged, or reported as missing (ANRE 283/2020, 512.9)."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from itertools import pairwise

import numpy as np

from schemas.calendar import ONE_DAY, days_between
from schemas.messages.base import Message, NewDay
from schemas.messages.metering import MeterGaps
from schemas.messages.registry import MeteringPoint, MeteringPointEntry, in_force
from schemas.rulebooks.sections import Rules
from schemas.units import divide
from services.metering.state import ENERGY, MISSING, QUALITY, VERSION, MeteringState, Rows
from services.metering.sums import ESTIMATED, add_point, replace_series


def pass_day(state: MeteringState, news: NewDay) -> Iterator[Message]:
    """Report the readings that have become overdue.

    Days can be skipped, on a simulated clock or while the market was down.
    """
    rules = state.rulebook.on(news.today).metering
    oldest = news.today - rules.correction_days * ONE_DAY
    wait = (rules.overdue_days + 1) * ONE_DAY
    if news.previous:
        for day in days_between(max(news.previous + ONE_DAY - wait, oldest), news.today - wait):
            if state.holds(day):
                yield from _fill_day(state, day)
    for table in (state.series, state.sums, state.gaps, state.suspects):
        # One day more, for readings that passed their trial just before the deadline.
        table.discard_before(oldest - ONE_DAY)
    state.reindex()


def take_point(state: MeteringState, entry: MeteringPointEntry) -> Iterator[Message]:
    """A grid operator owes no readings of a point that was never its to read."""
    yield from add_point(state, entry)
    for day in state.gaps.days() if entry.earlier else ():
        old, new = in_force(entry.earlier or (), day), state.register.point(entry.code, day)
        if old and not (new and new.has_interval_meter and new.grid_operator == old.grid_operator):
            yield from strike_off(state, old, day)


def strike_off(state: MeteringState, point: MeteringPoint, day: date) -> Iterator[MeterGaps]:
    """Stop reporting a point's day as missing, now that it is read in full."""
    gaps = state.gaps.get(f"{day}/{point.grid_operator}")
    if gaps and (point.code in gaps.estimated or point.code in gaps.missing):
        yield state.gaps.put(
            gaps.but(
                estimated=tuple(code for code in gaps.estimated if code != point.code),
                missing=tuple(code for code in gaps.missing if code != point.code),
            )
        )


def _fill_day(state: MeteringState, day: date) -> Iterator[Message]:
    rules = state.rulebook.on(day)
    estimated: defaultdict[str, list[str]] = defaultdict(list)
    missing: defaultdict[str, list[str]] = defaultdict(list)
    for point in sorted(state.interval_points(day), key=lambda point: point.code):
        old = state.series_of(point.code, day)
        if old[QUALITY].all():
            continue
        new = old.copy()
        _interpolate(new, rules)
        _copy_earlier_weeks(state, point.code, day, new)
        if (new != old).any():
            yield from replace_series(state, point, day, old, new)
        (estimated if new[QUALITY].all() else missing)[point.grid_operator].append(point.code)
    for operator in sorted(estimated.keys() | missing.keys()):
        yield state.gaps.put(
            MeterGaps(
                grid_operator=operator,
                day=day,
                estimated=tuple(estimated[operator]),
                missing=tuple(missing[operator]),
            )
        )


def _interpolate(series: Rows, rules: Rules) -> None:
    """Fill each short gap along the straight line between the readings on either side."""
    longest = rules.metering.interpolated_minutes // rules.market.minutes
    for before, after in pairwise(np.flatnonzero(series[QUALITY]).tolist()):
        if after - before - 1 <= longest:
            left, right = int(series[ENERGY, before]), int(series[ENERGY, after])
            for index in range(before + 1, after):
                weighted = left * (after - index) + right * (index - before)
                series[:, index] = divide(weighted, after - before), 0, ESTIMATED


def _copy_earlier_weeks(state: MeteringState, point: str, day: date, series: Rows) -> None:
    """Any other gap repeats the latest reading from that weekday and time of day."""
    clocks = state.rulebook.on(day).calendar.clocks(day)
    for weeks in range(1, state.rulebook.on(day).metering.reference_weeks + 1):
        earlier = day - 7 * weeks * ONE_DAY
        if state.rulebook.on(earlier).market.minutes != state.rulebook.on(day).market.minutes:
            return
        reference = state.series_of(point, earlier)
        places = {c: i for i, c in enumerate(state.rulebook.on(earlier).calendar.clocks(earlier))}
        for index in np.flatnonzero(series[QUALITY] == MISSING).tolist():
            place = places.get(clocks[index])
            if place is not None and reference[VERSION, place]:
                series[:, index] = reference[ENERGY, place], 0, ESTIMATED
