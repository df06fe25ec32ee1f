"""What a partition of metering remembers: every point's series on one day of the week."""

from collections.abc import Iterator
from datetime import date

import numpy as np
from numpy.typing import NDArray

from schemas.messages.metering import MeterGaps, PackedRows, SuspectReadings
from schemas.messages.registry import MeteringPoint
from schemas.meter_layout import Layouts
from schemas.rulebooks.rulebook import Rulebook
from streams.state import State, Table

Rows = NDArray[np.int64]

# The rows of a series. A quality is its letter's code, and the market's own estimates have no
# version, so that any reading replaces them.
ENERGY, VERSION, QUALITY = range(3)
MISSING = 0
# The rows of a sum.
INJECTED, WITHDRAWN, READINGS, ESTIMATES = range(4)


class MeteringState(State):
    def __init__(self, rulebook: Rulebook) -> None:
        super().__init__(rulebook)
        self.series = self.daily_table("series", PackedRows)
        self.sums = self.daily_table("sums", PackedRows)
        self.gaps = self.daily_table("gaps", MeterGaps)
        self.suspects = self.daily_table("suspects", SuspectReadings)
        self.layout = Layouts(self.register)

    def reindex(self) -> None:
        self.layout.forget()

    def days(self) -> list[date]:
        return self.sums.days()

    def series_of(self, point: str, day: date) -> Rows:
        return self.unpack(self.series, day, point, 3)

    def interval_points(self, day: date) -> Iterator[MeteringPoint]:
        return (point for point in self.register.points_on(day) if point.has_interval_meter)

    def unpack(self, table: Table[PackedRows], day: date, name: str, rows: int) -> Rows:
        """A day's stored rows as an array; zeros if nothing is stored."""
        if stored := table.get(f"{day}/{name}"):
            return np.frombuffer(stored.content, "<i8").reshape(rows, -1)
        return np.zeros((rows, self.rulebook.on(day).calendar.count(day)), np.int64)


def packed(rows: Rows) -> PackedRows:
    return PackedRows(content=rows.astype("<i8", copy=False).tobytes())
