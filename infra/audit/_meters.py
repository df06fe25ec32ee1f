"""Metered positions and losses against the readings (ANRE 283/2020, points 525-545, 576-582)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import chain
from typing import Any

from infra.audit._figures import first_difference, mwh
from infra.audit._journals import Finding, Journals, Row
from infra.audit._register import Registers
from infra.audit._series import Known, add, by_party, zeros
from schemas.messages.aggregation import MeteredPosition, ProfiledEnergy
from schemas.messages.metering import MeterReadings
from schemas.messages.registry import MeteringPoint, PointKind


class Readings:
    """The meter readings that were sent. In each interval the highest version holds.

    The market's own estimates are not known here.
    """

    def __init__(self, journals: Journals) -> None:
        self._rulebook = journals.rulebook
        self._sent: defaultdict[tuple[str, date], list[Row[MeterReadings]]] = defaultdict(list)
        for row in journals.taken("metering", MeterReadings):
            self._sent[row.message.point, row.message.day].append(row)

    def rows(self, points: Iterable[MeteringPoint], day: date) -> list[Row[MeterReadings]]:
        return [row for point in points for row in self._sent.get((point.code, day), ())]

    def series(self, point: MeteringPoint, day: date) -> Known:
        count = self._rulebook.on(day).calendar.count(day)
        energy_wh: Known = [None] * count
        versions, qualities = [0] * count, [""] * count
        for sent in (row.message for row in self.rows([point], day)):
            span = slice(sent.first_interval - 1, sent.first_interval - 1 + len(sent.energy_wh))
            is_same = tuple(energy_wh[span]) == sent.energy_wh and all(
                was == sent.quality or (was, sent.quality) == ("corrected", "measured")
                for was in qualities[span]
            )
            if sent.version is None and is_same:
                continue  # A repeat takes no version.
            version = sent.version or max(versions) + 1
            for index, value in enumerate(sent.energy_wh, span.start):
                if version > versions[index]:
                    was, is_changed = qualities[index], value != energy_wh[index]
                    corrects = was == "corrected" or (was == "measured" and is_changed)
                    is_correction = corrects and sent.quality == "measured"
                    qualities[index] = "corrected" if is_correction else sent.quality
                    energy_wh[index], versions[index] = value, version
        return energy_wh


def _profiles(journals: Journals) -> defaultdict[date, list[Row[ProfiledEnergy]]]:
    found: defaultdict[date, list[Row[ProfiledEnergy]]] = defaultdict(list)
    for row in journals.latest("metering.profiles", ProfiledEnergy).values():
        found[row.message.day].append(row)
    return found


def metered_positions(journals: Journals) -> Iterator[Finding]:
    """Of a plant under test only the draw counts (OPCOM imbalance procedure, 8.1 and 8.2)."""
    registers = Registers(journals)
    readings = Readings(journals)
    profiles = _profiles(journals)
    days: defaultdict[date, dict[str, Row[MeteredPosition]]] = defaultdict(dict)
    for row in journals.of("positions.metered", MeteredPosition):
        days[row.message.day][row.message.party] = row
    for day, positions in sorted(days.items()):
        nothing = zeros(journals.rulebook, day)
        parts: list[tuple[str, Known, list[Any]]] = [
            (row.message.participant, add(nothing, row.message.withdrawn_wh, -1), [row])
            for row in profiles[day]
        ]
        for point in registers.points(day):
            if point.kind is PointKind.CONNECTION:
                series = readings.series(point, day)
                counted = [wh and min(wh, 0) for wh in series] if point.under_test else series
                parts.append((point.owner, counted, readings.rows([point], day)))
        expected = by_party((part[:2] for part in parts), day, registers, nothing)
        for party in sorted(positions.keys() | expected.keys()):
            position = positions.get(party)
            if position is None and None in expected[party]:
                continue
            found = position.message.energy_wh if position else nothing
            if wrong := first_difference(found, expected[party]):
                text = (
                    f"{party}'s metered position in interval {wrong[0]} of {day} is "
                    f"{mwh(wrong[1])}; its readings and profiles give {mwh(wrong[2])}"
                )
                own = (rows for code, _, rows in parts if party in registers.parties(code, day))
                yield Finding(day, text, [*filter(None, [position]), *chain(*own)])


def grid_balances(journals: Journals) -> Iterator[Finding]:
    """What entered a grid and no interval meter took out is its losses and profiled energy."""
    registers, readings = Registers(journals), Readings(journals)
    for day, parts in sorted(_profiles(journals).items()):
        nothing = zeros(journals.rulebook, day)
        for grid in sorted({row.message.grid_operator for row in parts}):
            shares = [row for row in parts if row.message.grid_operator == grid]
            points = [
                point
                for point in registers.points(day)
                if point.kind is not PointKind.PROFILED
                and grid
                in (point.grid_operator, point.kind is PointKind.GRID_EXCHANGE and point.neighbour)
            ]
            shared, residual = nothing, nothing
            for row in shares:
                shared = add(shared, row.message.withdrawn_wh)
            for point in points:
                sign = 1 if point.grid_operator == grid else -1
                residual = add(residual, readings.series(point, day), sign)
            if wrong := first_difference(shared, residual):
                text = (
                    f"in interval {wrong[0]} of {day} the losses and profiles of {grid} are "
                    f"{mwh(wrong[1])}; its meters leave {mwh(wrong[2])}"
                )
                yield Finding(day, text, [*shares, *readings.rows(points, day)])
