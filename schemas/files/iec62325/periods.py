"""The points of a time series, laid on the market's intervals."""

import re
from collections.abc import Callable, Iterator
from datetime import date
from itertools import pairwise
from typing import NamedTuple, TypeVar

from schemas.calendar import MINUTE, Calendar, instant_text
from schemas.files.iec62325.reading import Node

EVERY_POINT, CHANGES_ONLY = "A01", "A03"
MAX_DAYS = 32

V = TypeVar("V")

_RESOLUTION = re.compile(r"PT(?:(\d{1,2})H)?(?:(\d{1,4})M)?", re.ASCII)


class Step(NamedTuple):
    """A point, and the time for which its values hold."""

    start_ms: int
    end_ms: int
    point: Node

    @property
    def resolution_ms(self) -> int:
        """The period's resolution. A point of curve type A03 can hold for several times this."""
        period = self.point.element.getparent()
        assert period is not None
        return _milliseconds(Node(period).one("resolution"))


def _milliseconds(resolution: Node) -> int:
    match = _RESOLUTION.fullmatch(resolution.text)
    return (int(match[1] or 0) * 60 + int(match[2] or 0)) * MINUTE if match else 0


def steps(series: Node) -> list[Step]:
    """A series' points in order of time. Its periods may differ in resolution, but not overlap."""
    curve = series.optional("curveType")
    sparse = curve is not None and curve.expect(EVERY_POINT, CHANGES_ONLY).text == CHANGES_ONLY
    periods = series.all("Period") or [series.one("Period")]
    found = [step for period in periods for step in _steps(period, sparse)]
    found.sort(key=lambda step: step.start_ms)
    for earlier, later in pairwise(found):
        if later.start_ms < earlier.end_ms:
            raise later.point.error(f"another period also covers {instant_text(later.start_ms)}")
    if found[-1].end_ms - found[0].start_ms > MAX_DAYS * 24 * 60 * MINUTE:
        raise series.error(f"expected a series of at most {MAX_DAYS} days")
    return found


def _steps(period: Node, sparse: bool) -> Iterator[Step]:
    start_ms, end_ms = period.one("timeInterval").span()
    resolution = period.one("resolution")
    step_ms = _milliseconds(resolution)
    if not step_ms or (end_ms - start_ms) % step_ms:
        raise resolution.error("expected a resolution that divides the period, such as PT15M")
    count = (end_ms - start_ms) // step_ms
    points: dict[int, Node] = {}
    for point in period.all("Point"):
        position = point.one("position")
        if points.setdefault(position.scaled(0, 1, count), point) is not point:
            raise position.error("expected each position only once")
    for needed in range(1, 2 if sparse else count + 1):
        if needed not in points:
            raise period.error(f"expected a Point at position {needed}")
    for first, following in pairwise([*sorted(points), count + 1]):
        yield Step(
            start_ms + (first - 1) * step_ms, start_ms + (following - 1) * step_ms, points[first]
        )


def by_interval(
    series: Node, calendar: Calendar, read: Callable[[Node], V]
) -> dict[tuple[date, int], V]:
    """What `read` finds in the points, for each day and interval that the series touches.

    A longer point is repeated. Shorter ones must fill their interval and agree.
    """
    length_ms = calendar.minutes * MINUTE
    values: dict[tuple[date, int], V] = {}
    covered_ms: dict[tuple[date, int], int] = {}
    for start_ms, end_ms, point in steps(series):
        value = read(point)
        for at_ms in range(calendar.start(*calendar.locate(start_ms)), end_ms, length_ms):
            place = calendar.locate(at_ms)
            if values.setdefault(place, value) != value:
                raise point.error(
                    f"expected one value for the {calendar.minutes} minutes "
                    f"from {instant_text(at_ms)}"
                )
            overlap_ms = min(end_ms, at_ms + length_ms) - max(start_ms, at_ms)
            covered_ms[place] = covered_ms.get(place, 0) + overlap_ms
    for place, total_ms in covered_ms.items():
        if total_ms < length_ms:
            raise series.error(
                f"expected whole intervals of {calendar.minutes} minutes, "
                f"got part of the one from {instant_text(calendar.start(*place))}"
            )
    return values
