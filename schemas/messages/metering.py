"""Meter readings, and their sums. Energy into the grid is positive, energy out of it negative."""

from datetime import date
from typing import Annotated

from pydantic import Field

from schemas.messages.base import Message, Submission
from schemas.messages.terms import MAX_INTERVALS, Code, Day, SignedEnergy


class MeterReadings(Submission):
    """A point's net energy into the grid in consecutive intervals. The latest reading holds."""

    point: Code
    day: Day
    energy_wh: Annotated[tuple[SignedEnergy, ...], Field(min_length=1, max_length=MAX_INTERVALS)]
    first_interval: int = 1


class PointSeries(Message):
    """A point's latest reading in each interval of a day; null where none has come."""

    point: str
    day: date
    energy_wh: tuple[int | None, ...]


class RunningSum(Message):
    """The readings of a party's or a unit's points so far, and how many there are of them."""

    energy_wh: tuple[int, ...]
    readings: tuple[int, ...]


class MeteredPosition(Message):
    """Production less consumption in each interval; null until all the party's points are read."""

    party: str
    day: date
    energy_wh: tuple[int | None, ...]

    @property
    def key(self) -> str:
        return f"{self.day}/{self.party}"

    @property
    def recipient(self) -> str:
        return self.party


class UnitOutput(Message):
    """A unit's metered output in each interval; null until all its points are read."""

    unit: str
    day: date
    energy_wh: tuple[int | None, ...]

    @property
    def key(self) -> str:
        return f"{self.day}/{self.unit}"
