"""Readings become metered positions (ANRE 283/2020, points 517, 518 and 576-582).

A partition holds whole days, so each sum is made in one place.
"""

from collections import Counter
from collections.abc import Iterator
from datetime import date

from schemas.calendar import instant_text
from schemas.messages.base import Message
from schemas.messages.metering import (
    MeteredPosition,
    MeterReadings,
    PointSeries,
    RunningSum,
    UnitOutput,
)
from schemas.messages.registry import MeteringPoint, MeteringPointEntry
from schemas.rulebooks.rulebook import Rulebook
from streams.state import State

PARTY, UNIT = "party", "unit"
Group = tuple[str, str]
"""What a point is summed into: PARTY or UNIT, and its code."""


class MeteringState(State):
    def __init__(self, rulebook: Rulebook) -> None:
        super().__init__(rulebook)
        self.series = self.table("series", PointSeries)
        self.sums = self.table("sums", RunningSum)
        self._sizes: dict[date, Counter[Group]] = {}

    def reindex(self) -> None:
        self._sizes.clear()

    def groups_of(self, point: MeteringPoint, day: date) -> list[Group]:
        party = (PARTY, self.register.account_of(point.owner, day))
        return [party, (UNIT, point.unit)] if point.unit else [party]

    def size_of(self, group: Group, day: date) -> int:
        """How many points must be read before the group's sum is known."""
        if day not in self._sizes:
            points = self.register.points_on(day)
            self._sizes[day] = Counter(g for point in points for g in self.groups_of(point, day))
        return self._sizes[day][group]


def take_readings(state: MeteringState, readings: MeterReadings) -> Iterator[Message]:
    day, point = readings.day, _admit(state, readings)
    count = state.rulebook.on(day).calendar.count(day)
    key = f"{day}/{readings.point}"
    old = state.series[key].energy_wh if key in state.series else (None,) * count
    first = readings.first_interval - 1
    new = (*old[:first], *readings.energy_wh, *old[first + len(readings.energy_wh) :])
    state.series[key] = PointSeries(point=readings.point, day=day, energy_wh=new)
    for group in state.groups_of(point, day):
        nothing = RunningSum(energy_wh=(0,) * count, readings=(0,) * count)
        total = state.sums.get(_key(group, day), nothing)
        state.sums[_key(group, day)] = RunningSum(
            energy_wh=tuple(
                t + (n or 0) - (o or 0) for t, n, o in zip(total.energy_wh, new, old, strict=True)
            ),
            readings=tuple(
                t + (o is None) - (n is None)
                for t, n, o in zip(total.readings, new, old, strict=True)
            ),
        )
        yield _published(state, group, day)


def add_point(state: MeteringState, entry: MeteringPointEntry) -> Iterator[Message]:
    """A point that is dated back makes sums that were whole incomplete again."""
    state.reindex()
    for day in sorted({date.fromisoformat(key.partition("/")[0]) for key in state.sums}):
        if point := state.register.point(entry.code, day):
            groups = (g for g in state.groups_of(point, day) if _key(g, day) in state.sums)
            yield from (_published(state, group, day) for group in groups)


def _admit(state: MeteringState, readings: MeterReadings) -> MeteringPoint:
    day, rules = readings.day, state.rulebook.on(readings.day)
    error = rules.metering.error
    point = state.register.point(readings.point, day)
    if point is None:
        raise error(
            "no-such-point", f"there is no metering point {readings.point} on {day}", "point"
        )
    if point.grid_operator != readings.participant:
        reason = f"{readings.point} is not in the grid of {readings.participant} on {day}"
        raise error("wrong-grid-operator", reason, "participant")
    last = readings.first_interval + len(readings.energy_wh) - 1
    rules.metering.require_interval(rules.calendar, day, readings.first_interval, "first_interval")
    rules.metering.require_interval(rules.calendar, day, last, "energy_wh")
    if readings.received_ms < (end := rules.calendar.start(day, last + 1)):
        reason = f"interval {last} of {day} ends only at {instant_text(end)}"
        raise error("not-yet-delivered", reason, "energy_wh")
    return point


def _key(group: Group, day: date) -> str:
    return f"{day}/{group[0]}/{group[1]}"


def _published(state: MeteringState, group: Group, day: date) -> Message:
    """A missing reading is never taken as zero."""
    total, size = state.sums[_key(group, day)], state.size_of(group, day)
    energy_wh = tuple(
        energy if readings == size else None
        for energy, readings in zip(total.energy_wh, total.readings, strict=True)
    )
    kind, code = group
    if kind == PARTY:
        return MeteredPosition(party=code, day=day, energy_wh=energy_wh)
    return UnitOutput(unit=code, day=day, energy_wh=energy_wh)
