"""One cell that says when: a day, a time, both, a range of times, or an interval's number."""
# ruff: noqa: RUF001

import re
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

from schemas.calendar import MINUTE, _instants_showing, instant_of, moment_of, time_zone
from schemas.files.dates import DateReader
from schemas.files.uploads._measures import find_zone, offset_text

DAY_MINUTES = 24 * 60

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NAMED_MONTH = re.compile(rf"(\d\d?)[ -]({'|'.join(_MONTHS)})[a-z]*[ -](\d{{4}})")
_COMPACT = re.compile(r"(20\d\d)(\d\d)(\d\d)(?:[t ]?(\d\d):?(\d\d)(?::?00)?)?(z?)$")
_DAY = r"\d{1,4}[./-]\d\d?[./-]\d{1,4}"
_CLOCK = r"(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap]m)?"
_STAMP = re.compile(rf"(?:({_DAY}),?[ t]*)?(?:{_CLOCK} ?(z|[+-]\d\d(?::?\d\d)?)?)?")
# Between two times a hyphen makes a range, although 08:00-09:00 could be a time and its offset.
_RANGE = re.compile(rf"(.*:\d\d(?: ?[ap]m|z)?) ?(?:[-–—÷/]|to|bis) ?((?:{_DAY},?[ t]*)?\d\d?:.*)")
_ISO_WITH_OFFSET = re.compile(r"\d{4}-\d\d-\d\d(t[\d:.]+| \d\d:\d\d:[\d.]+)-\d\d:\d\d")
_NUMBER = re.compile(r"(h|q|qh|ora|hour)? ?(\d{1,3})(?:[.,]0+)?")
_WHOLE_HOURS = re.compile(r"(\d\d?) ?[-–] ?(\d\d?)")
_SUMMER = {"cest": "+02:00", "mesz": "+02:00", "eest": "+03:00", "oesz": "+03:00"}
_EXPECTED = "expected an interval's number, or a time such as 08:00 or 2025-10-31 08:00+02:00"


class Stamp(NamedTuple):
    """A day, a time of day and a time zone, as far as a cell gives them.

    `clock` is in minutes after midnight. One that was written as 00:14:59 `is_nearly` 00:15.
    """

    day: date | None = None
    clock: int | None = None
    zone: str | None = None
    is_nearly: bool = False


class When(NamedTuple):
    """A stamp, perhaps with the end of its range; or a number, and its intervals' length."""

    stamp: Stamp = Stamp()
    end: Stamp | None = None
    number: int | None = None
    minutes: int | None = None


def read_when(text: str, dates: DateReader, *, is_day: bool, in_hours: bool) -> When:
    """Read a cell as a time, a range of times or an interval's number.

    `in_hours` says that 08-09 is a range of whole hours in this column.
    """
    text = re.sub(r"(?<=\d\.) (?=\d)", "", " ".join(text.lower().split()))  # 3. 5. 2026
    if (match := _NUMBER.fullmatch(text)) and not is_day:
        minutes = None
        if label := match[1]:
            minutes = 15 if label.startswith("q") else 60
        return When(number=int(match[2]), minutes=minutes)
    if in_hours and (match := _WHOLE_HOURS.fullmatch(text)):
        text = f"{match[1]}:00-{match[2]}:00"
    if re.fullmatch(r"1\d{9}(000)?", text):  # Seconds or milliseconds since 1970.
        text = moment_of(int(text[:10]) * 1000).isoformat().lower()
    summer = next((offset for name, offset in _SUMMER.items() if f" {name}" in text), None)
    zone, rest = find_zone(text)
    zone, text = summer or zone, rest.strip(" ()[]")
    if (match := _RANGE.fullmatch(text)) and not _ISO_WITH_OFFSET.fullmatch(text):
        return When(_stamp(match[1], zone, dates, is_day), _stamp(match[2], zone, dates, is_day))
    return When(_stamp(text, zone, dates, is_day))


def _stamp(text: str, zone: str | None, dates: DateReader, is_day: bool) -> Stamp:
    text = _NAMED_MONTH.sub(lambda m: f"{m[1]}.{_MONTHS.index(m[2]) + 1}.{m[3]}", text.strip())
    if match := _COMPACT.match(text):
        clock = f" {match[4]}:{match[5]}{match[6]}" if match[4] else ""
        text = f"{match[1]}-{match[2]}-{match[3]}{clock}"
    if not text or not (match := _STAMP.fullmatch(text)):
        if is_day:
            dates.day(text)
        raise ValueError(_EXPECTED)
    day = dates.day(match[1]) if match[1] else None
    if match[2] is None:
        return Stamp(day, None, zone)
    hours, minutes, seconds = int(match[2]), int(match[3]), int(match[4] or 0)
    if match[5] and 1 <= hours <= 12:
        hours = hours % 12 + (12 if match[5] == "pm" else 0)
    is_nearly = minutes % 15 == 14 and seconds in (0, 59)
    if minutes > 59 or 60 * hours + minutes > DAY_MINUTES or (seconds and not is_nearly):
        raise ValueError("expected a whole minute from 00:00 to 24:00")
    if match[6]:
        zone = "+00:00" if match[6] == "z" else offset_text(match[6])
    return Stamp(day, 60 * hours + minutes, zone, is_nearly)


@lru_cache(maxsize=65_536)
def instants(day: date, clock: int, zone: str) -> tuple[int, ...]:
    """When clocks show this time: never in the hour that spring skips, and twice in autumn's."""
    shown = datetime.combine(day, time(), UTC) + timedelta(minutes=clock)
    if zone[0] in "+-":
        offset = (60 * int(zone[1:3]) + int(zone[4:])) * (1 if zone[0] == "+" else -1)
        return (instant_of(shown) - offset * MINUTE,)
    return tuple(_instants_showing(shown, time_zone(zone)))


def end_instants(day: date, clock: int, zone: str) -> tuple[int, ...]:
    """The instants that an interval's end can mean.

    An interval that ends as the clocks change may be stamped by the old time or the new.
    """
    by_old_time = (at + MINUTE for at in instants(day, clock - 1, zone))
    return tuple(sorted({*instants(day, clock, zone), *by_old_time}))
