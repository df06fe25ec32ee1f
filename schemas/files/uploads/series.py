"""Notifications and meter readings, one interval's value a row, in any order."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from itertools import groupby
from typing import NamedTuple

from schemas.errors import InputError, some_of
from schemas.files.quantities import energy_wh, power_kw
from schemas.files.table import Row, Table
from schemas.files.uploads.form import LISTED_ERRORS, UNNAMED, Form, Part, code_of, interval_of
from schemas.messages.batches import DayOfReadings, Notifications
from schemas.messages.metering import MeterReadings, Quality
from schemas.messages.scheduling import LineKind, Notification, NotificationLine
from schemas.messages.terms import MAX_POWER_KW
from schemas.rulebooks.rulebook import Rulebook


class _Value(NamedTuple):
    line: int
    value: int
    quality: Quality = Quality.MEASURED


_Series = dict[int, _Value]
_LineName = tuple[LineKind, str, str, str]


def _put(series: _Series, row: Row, interval: int, value: _Value) -> None:
    if (first := series.setdefault(interval, value)) is not value:
        raise row.error("interval", f"line {first.line} gives this interval too")


def _notifications(table: Table, rulebook: Rulebook) -> list[Part]:
    days: defaultdict[date, dict[_LineName, _Series]] = defaultdict(dict)

    def take(row: Row) -> None:
        day, kind = row.day("day"), row.choice("kind", LineKind)
        reference, to_zone = (
            "" if row.is_empty(column) else code_of(row, column)
            for column in ("reference", "to_zone")
        )
        name = kind, reference, to_zone, row.optional_text("label") or ""
        power = power_kw(row, "quantity", least=-MAX_POWER_KW if kind is LineKind.EXCHANGE else 0)
        interval = interval_of(row, rulebook.on(day).calendar, day)
        _put(days[day].setdefault(name, {}), row, interval, _Value(row.line, power))

    table.parse(take, LISTED_ERRORS)
    gaps = [
        f"{table.name}, line {min(series.values()).line}: {' '.join(name).strip()} has no row "
        f"on {day} for interval {some_of(missing)}"
        for day, lines in days.items()
        for name, series in lines.items()
        if (missing := _missing(series, rulebook.on(day).calendar.count(day)))
    ]
    if gaps:
        raise InputError("\n".join(gaps[:LISTED_ERRORS]))
    return [_notification(day, lines) for day, lines in sorted(days.items())]


def _missing(series: _Series, count: int) -> list[str]:
    return [str(interval) for interval in range(1, count + 1) if interval not in series]


def _notification(day: date, named: dict[_LineName, _Series]) -> Part:
    places, lines = {}, []
    for index, ((kind, reference, to_zone, label), series) in enumerate(sorted(named.items())):
        places[f"lines.{index}"] = min(series.values()).line
        places |= {f"lines.{index}.power_kw.{n - 1}": each.line for n, each in series.items()}
        power = tuple(series[interval].value for interval in sorted(series))
        lines.append(
            NotificationLine(
                kind=kind, reference=reference, to_zone=to_zone, label=label, power_kw=power
            )
        )
    notification = Notification(submission_id=UNNAMED, day=day, lines=tuple(lines))
    return Part(notification, {"": min(places.values()), **places})


def _readings(table: Table, rulebook: Rulebook) -> Iterator[Part]:
    points: defaultdict[tuple[date, str], _Series] = defaultdict(dict)

    def take(row: Row) -> None:
        day, point = row.day("day"), code_of(row, "point")
        quality = Quality.MEASURED if row.is_empty("quality") else row.choice("quality", Quality)
        value = _Value(row.line, energy_wh(row, "energy"), quality)
        _put(points[day, point], row, interval_of(row, rulebook.on(day).calendar, day), value)

    table.parse(take, LISTED_ERRORS)
    for (day, point), series in sorted(points.items()):
        # Consecutive intervals keep the same distance from their place in the list.
        keyed = [((n - place, series[n].quality), n) for place, n in enumerate(sorted(series))]
        for (_, quality), run in groupby(keyed, key=lambda pair: pair[0]):
            intervals = [interval for _, interval in run]
            readings = MeterReadings(
                submission_id=UNNAMED,
                point=point,
                day=day,
                first_interval=intervals[0],
                energy_wh=tuple(series[interval].value for interval in intervals),
                quality=quality,
            )
            yield Part(readings, {"": series[intervals[0]].line})


NOTIFICATIONS = Form(
    "notifications",
    "A party's whole plan for each day in the file, with every interval of every line.",
    Notifications,
    ("day", "kind", "reference", "interval", "quantity"),
    ("to_zone", "label"),
    _notifications,
    lambda day, rules: (
        {"day": day, "kind": "consumption", "interval": n + 1}
        for n in range(rules.calendar.count(day))
    ),
)
READINGS = Form(
    "readings",
    "Metering points' net energy into the grid, in MWh.",
    DayOfReadings,
    ("point", "day", "interval", "energy"),
    ("quality",),
    _readings,
    lambda day, rules: ({"day": day, "interval": n + 1} for n in range(rules.calendar.count(day))),
)
