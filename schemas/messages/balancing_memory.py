"""What the balancing stage stores for itself alone."""

from datetime import date

from schemas.messages.base import Message


class CurtailedIntervals(Message):
    """The intervals of a day in which a plant is curtailed."""

    day: date
    intervals: tuple[int, ...]


class PackedUnitDay(Message):
    """All that a late correction needs of one unit's confirmed day, as JSON compressed by zlib."""

    day: date
    content: bytes
