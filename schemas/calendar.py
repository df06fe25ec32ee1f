"""Delivery days, their intervals, and working days.

An instant is a whole number of milliseconds since 1970 in UTC.
"""

import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import cache, lru_cache
from importlib.resources import files
from zoneinfo import ZoneInfo

MINUTE = 60_000
HOUR = 60 * MINUTE
ONE_DAY = timedelta(days=1)
MONTH_PATTERN = r"^20\d\d-(0[1-9]|1[0-2])$"

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MILLISECOND = timedelta(milliseconds=1)


@cache
def time_zone(name: str) -> ZoneInfo:
    """A zone from the tzdata package: older system copies change Moldova's clocks an hour early."""
    path = files("tzdata.zoneinfo").joinpath(name)
    if not re.fullmatch(r"[\w+-]+(/[\w+-]+)*", name) or not path.is_file():
        raise ValueError(f"expected a time zone such as Europe/Chisinau, got {name!r}")
    with path.open("rb") as file:
        return ZoneInfo.from_file(file, key=name)


def instant_of(moment: datetime) -> int:
    return (moment - _EPOCH) // _MILLISECOND


def moment_of(instant: int) -> datetime:
    return _EPOCH + instant * _MILLISECOND


def _instants_showing(local: datetime, zone: ZoneInfo) -> list[int]:
    """The instants at which a zone's clocks show this time, the earlier first.

    There is none in the hour that spring skips, and there are two in the one that autumn repeats.
    """
    first, second = (instant_of(local.replace(tzinfo=zone, fold=fold)) for fold in (0, 1))
    is_skipped = first > second  # PEP 495: in a gap, fold 0 gives the later instant.
    return [] if is_skipped else sorted({first, second})


def instant_text(instant: int) -> str:
    """ISO 8601 in UTC, with milliseconds only where there are any."""
    precision = "milliseconds" if instant % 1000 else "seconds"
    return moment_of(instant).isoformat(timespec=precision).replace("+00:00", "Z")


def days_between(first: date, last: date) -> list[date]:
    """Every day from the first to the last, both included."""
    return [first + number * ONE_DAY for number in range((last - first).days + 1)]


def days_of(month: str) -> list[date]:
    """The days of a month written as 2025-10."""
    first = date.fromisoformat(f"{month}-01")
    return days_between(first, (first + 31 * ONE_DAY).replace(day=1) - ONE_DAY)


def months_after(day: date, count: int) -> date:
    """The same day of a later month, or that month's last if it is shorter."""
    year, month = divmod(day.year * 12 + day.month - 1 + count, 12)
    return days_of(f"{year}-{month + 1:02}")[: day.day][-1]


def month_of(day: date) -> str:
    return f"{day:%Y-%m}"


@lru_cache(maxsize=4096)
def day_text(day: date) -> str:
    """A day as ISO text.

    It is cached, since every order's keys need it and formatting takes ten times as long.
    """
    return day.isoformat()


@lru_cache(maxsize=4096)
def _local_instant(zone: str, day: date, clock: time) -> int:
    return instant_of(datetime.combine(day, clock, time_zone(zone)))


@lru_cache(maxsize=4096)
def _day_of_minute(zone: str, minute: int) -> date:
    return moment_of(minute * MINUTE).astimezone(time_zone(zone)).date()


@lru_cache(maxsize=4096)
def _minutes_in(zone: str, day: date) -> int:
    return (
        _local_instant(zone, day + ONE_DAY, time()) - _local_instant(zone, day, time())
    ) // MINUTE


@dataclass(frozen=True, slots=True)
class Calendar:
    """Days of 23, 24 or 25 hours in one time zone, cut into intervals that count from 1."""

    zone: str
    minutes: int

    def at(self, day: date, clock: time = time()) -> int:
        """The instant at which local clocks show this time; midnight by default."""
        return _local_instant(self.zone, day, clock)

    def end_of(self, day: date) -> int:
        return self.at(day + ONE_DAY)

    def count(self, day: date) -> int:
        """How many intervals the day has."""
        return _minutes_in(self.zone, day) // self.minutes

    def start(self, day: date, interval: int) -> int:
        return self.at(day) + (interval - 1) * self.minutes * MINUTE

    def starts(self, day: date) -> range:
        """The first instant of each of the day's intervals."""
        return range(self.at(day), self.end_of(day), self.minutes * MINUTE)

    def clocks(self, day: date) -> list[time]:
        """What local clocks show at the start of each interval."""
        zone = time_zone(self.zone)
        return [moment_of(start).astimezone(zone).time() for start in self.starts(day)]

    def day_of(self, instant: int) -> date:
        return _day_of_minute(self.zone, instant // MINUTE)

    def locate(self, instant: int) -> tuple[date, int]:
        """The day and interval that hold an instant."""
        day = self.day_of(instant)
        return day, (instant - self.at(day)) // (self.minutes * MINUTE) + 1


@dataclass(frozen=True, slots=True)
class WorkingDays:
    """Monday to Friday, less a country's public holidays."""

    country: str

    def __contains__(self, day: date) -> bool:
        return day.weekday() < 5 and day not in _public_holidays(self.country, day.year)

    def shift(self, day: date, count: int) -> date:
        """The working day that lies `count` of them after this day, or before if negative."""
        step = ONE_DAY if count > 0 else -ONE_DAY
        for _ in range(abs(count)):
            day += step
            while day not in self:
                day += step
        return day


def holiday_country(code: str) -> str:
    """A country's code, if its holidays are known. The shipped rulebooks' need no look-up."""
    if code not in ("MD", "RO"):
        try:
            _public_holidays(code, 2025)
        except NotImplementedError:
            raise ValueError(f"expected a country's code such as MD, got {code!r}") from None
    return code


@cache
def _public_holidays(country: str, year: int) -> frozenset[date]:
    import holidays  # A tenth of a second that most commands need not pay.

    return frozenset(holidays.country_holidays(country, years=year))
