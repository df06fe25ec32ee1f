"""One whole number for each interval of a day."""

from collections.abc import Iterable

Series = tuple[int, ...]


def summed(many: Iterable[Series], count: int) -> Series:
    """Interval by interval. `count` is the length, which matters when there are none."""
    return tuple(map(sum, zip((0,) * count, *many, strict=True)))


def negated(series: Series) -> Series:
    return tuple(-value for value in series)
