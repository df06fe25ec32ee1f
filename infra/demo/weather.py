"""What load, wind, sun and heat are forecast to do, and then do."""

import math
from dataclasses import dataclass
from datetime import date
from random import Random

from infra.demo.cast import Asset, Kind
from schemas.calendar import Calendar, moment_of, time_zone
from schemas.series import Series

# Load at each hour of a working day, in per cent of the mean.
# fmt: off
_LOAD_SHAPE = (78, 73, 71, 70, 71, 77, 90, 106, 115, 117, 115, 113,
               111, 111, 110, 110, 112, 119, 127, 128, 121, 111, 98, 86)
# fmt: on
_FORECAST_ERROR = {Kind.LOAD: 0.03, Kind.WIND: 0.22, Kind.SOLAR: 0.15, Kind.HEAT_LED: 0.01}


@dataclass(frozen=True)
class Outlook:
    """kW into the grid: as forecast before the auction, as forecast that evening, and in fact."""

    morning: Series
    evening: Series
    actual: Series


def local_hours(day: date, calendar: Calendar) -> list[float]:
    """The time on the wall at the middle of each interval."""
    moments = (
        moment_of(start).astimezone(time_zone(calendar.zone)) for start in calendar.starts(day)
    )
    return [moment.hour + (moment.minute + calendar.minutes / 2) / 60 for moment in moments]


def load_factor(day: date, hour: float) -> float:
    return _LOAD_SHAPE[int(hour)] / 100 * (0.9 if day.weekday() >= 5 else 1.0)


def outlook(asset: Asset, day: date, calendar: Calendar, random: Random) -> Outlook:
    hours, strength = local_hours(day, calendar), random.random()
    error = _FORECAST_ERROR[asset.kind]
    morning = [_usual(asset.kind, day, hour, strength) for hour in hours]
    evening = _drift(morning, error, random)
    actual = _drift(evening, error, random)
    sign, most = (-1, 2.0) if asset.kind is Kind.LOAD else (1, 1.0)
    return Outlook(
        *(
            tuple(
                sign * round(min(max(share, 0), most) * asset.size_mw * 10) * 100
                for share in shares
            )
            for shares in (morning, evening, actual)
        )
    )


def _usual(kind: Kind, day: date, hour: float, strength: float) -> float:
    """A share of the asset's size, on a day whose weather has this strength from 0 to 1."""
    if kind is Kind.LOAD:
        return load_factor(day, hour) * (0.98 + 0.04 * strength)
    if kind is Kind.SOLAR:
        return max(0.0, math.sin((hour - 7) / 11 * math.pi)) * (0.2 + 0.55 * strength) * (hour > 7)
    if kind is Kind.WIND:
        return (0.08 + 0.6 * strength) * (1 + 0.25 * math.cos(hour / 12 * math.pi))
    return 0.55 + 0.25 * day.day / 31  # Heat: the month grows colder.


def _drift(shares: list[float], size: float, random: Random) -> list[float]:
    """Errors that last for some hours, as real ones do."""
    error, drifted = random.gauss(0, size), []
    for share in shares:
        error = 0.8 * error + 0.6 * random.gauss(0, size)
        drifted.append(share * (1 + error))
    return drifted
