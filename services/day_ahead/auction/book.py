"""What goes into an auction: one delivery day's orders and transfer capacities."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from schemas.messages.terms import Side

Place = tuple[str, int]
"""A zone in one interval: the thing that has a price. Intervals count from 1."""

Line = tuple[str, str]
"""One direction of a border, from a zone to a zone."""


@dataclass(slots=True, unsafe_hash=True)  # A frozen one takes four times as long to make.
class Step:
    """One price-quantity pair. Any part of it may be filled.

    With a `length` it lasts for so many intervals from `interval` on, and is filled alike in each.
    """

    order_id: str
    zone: str
    side: Side
    interval: int
    price_cents: int
    power_kw: int
    length: int = 1

    @property
    def intervals(self) -> range:
        return range(self.interval, self.interval + self.length)


@dataclass(frozen=True, slots=True)
class Block:
    """Power by interval, accepted whole or not at all, and never without its parent.

    Of the blocks in one exclusive `group`, at most one is accepted.
    """

    order_id: str
    zone: str
    side: Side
    price_cents: int
    power_kw: Mapping[int, int]
    parent: str | None = None
    group: str | None = None


@dataclass(frozen=True, slots=True)
class Capacity:
    """The most that may flow one way. A direction without a row has none."""

    from_zone: str
    to_zone: str
    interval: int
    power_kw: int


@dataclass(frozen=True, slots=True)
class Scale:
    """The prices allowed, and the two that stand in for a missing side in a declared price."""

    floor_cents: int
    cap_cents: int
    declared_low_cents: int
    declared_high_cents: int


@dataclass(frozen=True, slots=True)
class Book:
    """A day to clear. The order of its zones, steps, blocks and capacities means nothing."""

    zones: Sequence[str]
    intervals: int
    minutes: int
    scale: Scale
    steps: Sequence[Step] = ()
    blocks: Sequence[Block] = ()
    capacities: Sequence[Capacity] = ()

    @property
    def places(self) -> list[Place]:
        day = range(1, self.intervals + 1)
        return [(zone, interval) for zone in sorted(set(self.zones)) for interval in day]
