"""What the balancing stage stores for itself alone."""

from datetime import date

from schemas.messages.base import Message, Record


class CurtailedIntervals(Message):
    """The intervals of a day in which a plant is curtailed."""

    day: date
    intervals: tuple[int, ...]


class ReplacedValue(Record):
    """What was declared for an interval until this instant."""

    interval: int
    until_ms: int
    power_kw: int
    priority_kw: int


class LateDeclarations(Message):
    """What a unit's declarations replaced once some product's notice had begun, oldest first."""

    day: date
    replaced: tuple[ReplacedValue, ...]


class PackedUnitDay(Message):
    """All that a late correction needs of one unit's confirmed day, as JSON compressed by zlib."""

    day: date
    content: bytes
