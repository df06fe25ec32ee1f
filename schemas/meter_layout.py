"""Which sums each metering point enters (ANRE 283/2020, points 527-535 and 600)."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date

from schemas.messages.metering import BorderSum, GridSum, MeterSum, OwnerSum, TrialSum, UnitSum
from schemas.messages.registry import MeteringPoint, MeteringPointEntry, PointKind
from schemas.register import Register

Sum = tuple[type[MeterSum], str]
"""A kind of sum, and whose it is."""


def sums_of(point: MeteringPoint) -> Iterator[tuple[Sum, int]]:
    """Each sum with the sign of the point in it: what enters one grid leaves the other."""
    if point.kind is PointKind.PROFILED:
        return
    yield (GridSum, point.grid_operator), 1
    if point.kind is PointKind.GRID_EXCHANGE:
        yield (GridSum, point.neighbour), -1
    elif point.kind is PointKind.BORDER:
        yield (BorderSum, point.neighbour), 1
    else:
        yield (TrialSum if point.under_test else OwnerSum, point.owner), 1
        if point.unit:
            yield (UnitSum, point.unit), 1


@dataclass
class Layout:
    """The points in force on one day.

    `sizes` is how many must be read before each sum is known. Only a grid whose boundary is
    metered has a residual; the losses of any other must come from a point of their own.
    """

    sizes: Counter[Sum] = field(default_factory=Counter)
    bounded_grids: set[str] = field(default_factory=set)
    profiled_owners: dict[str, set[str]] = field(default_factory=dict)

    @property
    def participants(self) -> set[str]:
        """Those who have a metered position."""
        owners = {code for kind, code in self.sizes if kind is OwnerSum}
        return owners.union(self.bounded_grids, *self.profiled_owners.values())


def layout_of(points: Iterable[MeteringPoint]) -> Layout:
    layout = Layout()
    for point in points:
        layout.sizes.update(each for each, _ in sums_of(point))
        if point.kind is PointKind.PROFILED:
            layout.profiled_owners.setdefault(point.grid_operator, set()).add(point.owner)
        elif point.kind is PointKind.BORDER:
            layout.bounded_grids.add(point.grid_operator)
        elif point.kind is PointKind.GRID_EXCHANGE:
            layout.bounded_grids |= {point.grid_operator, point.neighbour}
    return layout


class Layouts:
    """Each day's layout, worked out once."""

    def __init__(self, register: Register) -> None:
        self._register = register
        self._known: dict[date, Layout] = {}

    def __call__(self, day: date) -> Layout:
        if day not in self._known:
            self._known[day] = layout_of(self._register.points_on(day))
        return self._known[day]

    def forget(self, since: date = date.min) -> None:
        self._known = {day: layout for day, layout in self._known.items() if day < since}


def first_day_changed(entry: MeteringPointEntry, today: date) -> date:
    """The first day on which a register's entry changes anything.

    A first version may be dated back, and one may be corrected. Any other starts after today.
    """
    if entry.earlier is not None:
        changed = set(entry.earlier) ^ set(entry.versions)
        return min((version.valid_from for version in changed), default=date.max)
    return entry.versions[0].valid_from if len(entry.versions) == 1 else today
