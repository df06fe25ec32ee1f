"""Meter readings, and their sums. Energy into a grid is positive, energy out of it negative."""

from datetime import date
from enum import StrEnum
from typing import Annotated

from pydantic import Field

from schemas.messages.base import Message, Submission
from schemas.messages.terms import MAX_INTERVALS, Code, Day, SignedEnergy

Unknowns = tuple[int | None, ...]
"""A value for each interval of a day; null where it is not known yet."""


class Quality(StrEnum):
    MEASURED = "measured"
    ESTIMATED = "estimated"
    CORRECTED = "corrected"

    @property
    def letter(self) -> str:
        return self.name[0]


class MeterReadings(Submission):
    """A point's net energy into its grid operator's grid, in consecutive intervals.

    In each interval the highest `version` holds, whatever the order of arrival. Without one,
    these readings become the next version.
    """

    point: Code
    day: Day
    energy_wh: Annotated[tuple[SignedEnergy, ...], Field(min_length=1, max_length=MAX_INTERVALS)]
    first_interval: int = 1
    quality: Quality = Quality.MEASURED
    version: Annotated[int, Field(ge=1, le=10**15)] | None = None


class PointSeries(Message):
    """A point's day. `quality` has a letter an interval: M, E or C, or - for a missing value."""

    point: str
    owner: str
    day: date
    version: int
    energy_wh: Unknowns
    quality: str

    @property
    def key(self) -> str:
        return f"{self.day}/{self.point}"

    @property
    def recipient(self) -> str:
        return self.owner


class PackedRows(Message):
    """Rows of little-endian 64-bit integers, one column an interval, as metering stores them."""

    content: bytes


class MeterSum(Message):
    """What some points put in and took out in each interval; null until all of them are read.

    `estimated` marks the intervals in which any of them holds an estimate.
    """

    is_running_total = True

    code: str
    day: date
    injected_wh: Unknowns
    withdrawn_wh: Unknowns
    estimated: tuple[bool, ...]

    @property
    def key(self) -> str:
        return f"{self.day}/{type(self).__name__}/{self.code}"

    @property
    def recipient(self) -> str:
        return self.code

    @property
    def net_wh(self) -> Unknowns:
        pairs = zip(self.injected_wh, self.withdrawn_wh, strict=True)
        return tuple(None if into is None or out is None else into - out for into, out in pairs)


class OwnerSum(MeterSum):
    """A participant's production and consumption at its points with interval meters."""


class UnitSum(MeterSum):
    """A plant's production and consumption."""


class GridSum(MeterSum):
    """What entered and left an operator's grid at its points with interval meters."""


class BorderSum(MeterSum):
    """The metered imports from a zone and the exports to it."""


class TrialSum(MeterSum):
    """The production and consumption of a participant's plants that are under test."""


class UnitOutput(Message):
    """A unit's metered output in each interval; null until all its points are read."""

    unit: str
    day: date
    energy_wh: Unknowns

    @property
    def key(self) -> str:
        return f"{self.day}/{self.unit}"


class MeterGaps(Message):
    """A grid operator's points whose readings were overdue: estimated, or still missing."""

    grid_operator: str
    day: date
    estimated: tuple[str, ...]
    missing: tuple[str, ...]

    @property
    def key(self) -> str:
        return f"{self.day}/{self.grid_operator}"

    @property
    def recipient(self) -> str:
        return self.grid_operator


class SuspectReadings(Message):
    """The intervals of a point's day whose readings its capacity makes impossible.

    They count until they are corrected, and then this comes again without them. For a point with
    no interval meter, `energy_wh` is what its register gained since the reading before.
    """

    point: str
    grid_operator: str
    day: date
    capacity_kw: int
    intervals: tuple[int, ...]
    energy_wh: tuple[int, ...]

    @property
    def key(self) -> str:
        return f"{self.day}/{self.point}"

    @property
    def recipient(self) -> str:
        return self.grid_operator
