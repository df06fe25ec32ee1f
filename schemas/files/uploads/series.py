"""Notifications and meter readings, in any order."""

from collections import defaultdict
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from schemas.errors import InputError, some_of
from schemas.files.uploads import _readings
from schemas.files.uploads._amounts import columns_of, power_kw
from schemas.files.uploads._cell_values import line_kind
from schemas.files.uploads._headings import Role
from schemas.files.uploads._periods import Period, Timeline
from schemas.files.uploads._sheet import Line, Sheet
from schemas.files.uploads.form import LISTED_ERRORS, UNNAMED, Form, Part
from schemas.messages.batches import DayOfReadings, Notifications
from schemas.messages.scheduling import LineKind, Notification, NotificationLine
from schemas.messages.terms import MAX_POWER_KW, Side
from schemas.rulebooks.rulebook import Rulebook
from schemas.units import energy_of

_COLUMNS = ("day", "kind", "reference", "interval", "quantity")


class _Value(NamedTuple):
    line: int
    value: int


_Series = dict[int, _Value]
_LineName = tuple[LineKind, str, str, str]
# The power in each part of an interval, by the part's start and minutes.
_Parts = dict[tuple[int, int], _Value]


def _kind(sheet: Sheet, line: Line) -> tuple[LineKind, Side | None]:
    kind, side = sheet.required(line, Role.KIND, line_kind), sheet.value(line, Role.SIDE)
    if side and kind not in (LineKind.EXCHANGE, side):
        raise sheet.disagreement(line, sheet.of(Role.KIND)[0], sheet.of(Role.SIDE)[0])
    return (LineKind.EXCHANGE, kind) if isinstance(kind, Side) else (kind, side)


def _notifications(sheet: Sheet, rulebook: Rulebook) -> list[Part]:
    sheet.require(Role.TIME, Role.KIND, Role.REFERENCE, Role.AMOUNT, expected=_COLUMNS)
    timeline = Timeline(sheet, lambda day: rulebook.on(day).calendar)
    found: defaultdict[tuple[date, _LineName, int, int], _Parts] = defaultdict(dict)

    def take(period: Period) -> None:
        line, pieces = period.line, list(timeline.pieces(period))
        kind, side = _kind(sheet, line)
        reference, to_zone, label = (
            sheet.value(line, role) or "" for role in (Role.REFERENCE, Role.TO_ZONE, Role.LABEL)
        )
        least = -MAX_POWER_KW if kind is LineKind.EXCHANGE and not side else 0
        power = power_kw(sheet, period, columns_of(sheet, period), pieces[0][2], least)
        if power is None:
            sheet.report.skip(line.number, "no quantity, which is notified as zero")
        value = _Value(line.number, (power or 0) * (side.sign if side else 1))
        for day, number, minutes in pieces:
            part = (period.start, period.minutes) if period.minutes < minutes else (0, minutes)
            parts = found[day, (kind, reference, to_zone, label), number, minutes]
            if (first := parts.setdefault(part, value)) is not value and power is not None:
                rule = f"line {first.line} gives this interval too"
                raise sheet.error(line, period.slot or sheet.of(Role.TIME)[-1], rule)

    sheet.each(timeline.periods(sheet.lines), take)
    days: defaultdict[date, dict[_LineName, _Series]] = defaultdict(dict)
    for (day, name, number, minutes), parts in found.items():
        value = days[day].setdefault(name, {})[number] = _mean(sheet, parts, minutes)
        subject = " ".join(filter(None, name))
        sheet.report.count(day, subject, minutes, [number], energy_of(value.value, minutes))
    gaps = [
        f"{sheet.name}, line {min(series.values()).line}: {' '.join(name).strip()} has no row "
        f"on {day} for interval {some_of(missing)}"
        for day, lines in days.items()
        for name, series in lines.items()
        if (missing := _missing(series, rulebook.on(day).calendar.count(day)))
    ]
    if gaps:
        raise InputError("\n".join(gaps[:LISTED_ERRORS]))
    return [_notification(day, lines) for day, lines in sorted(days.items())]


def _mean(sheet: Sheet, parts: _Parts, minutes: int) -> _Value:
    """The steady power that delivers as much energy as the interval's parts do."""
    line = min(parts.values()).line
    mean = Fraction(sum(length * each.value for (_, length), each in parts.items()), minutes)
    if sum(length for _, length in parts) != minutes or mean.denominator != 1:
        raise InputError(
            f"{sheet.name}, line {line}: it is for {min(parts)[1]} minutes; expected rows that "
            f"fill the market's {minutes} minutes once, with a mean of at most 3 decimals in MW"
        )
    return _Value(line, mean.numerator)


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


NOTIFICATIONS = Form(
    "notifications",
    "A party's whole plan for each day in the file, with every interval of every line.",
    Notifications,
    _COLUMNS,
    ("to_zone", "label"),
    _notifications,
    lambda day, rules: (
        {"day": day, "kind": "consumption", "interval": n + 1}
        for n in range(rules.calendar.count(day))
    ),
    frozenset({Role.KIND, Role.SIDE, Role.REFERENCE, Role.TO_ZONE, Role.LABEL, Role.PARTICIPANT}),
)
READINGS = Form(
    "readings",
    "Metering points' energy: net into the grid, or offtake and injection.",
    DayOfReadings,
    _readings.COLUMNS,
    ("quality",),
    _readings.readings,
    lambda day, rules: ({"day": day, "interval": n + 1} for n in range(rules.calendar.count(day))),
    _readings.ROLES,
)
