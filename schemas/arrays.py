"""Whole numbers for many parties and intervals at once."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schemas.units import WH_PER_MWH

Matrix = NDArray[Any]
"""A row for each party and a column for each interval."""


def matrix(rows: Iterable[Sequence[int | None] | None], count: int) -> Matrix:
    """A row that is None is all zero. A value that is None is an error."""
    nothing = (0,) * count
    return np.array([row or nothing for row in rows], np.int64).reshape(-1, count)


def values_of(price_cents: Matrix, energy_wh: Matrix) -> Matrix:
    """`value_of` for each cell. Where 64 bits could overflow, Python's integers take over."""
    largest = int(np.abs(price_cents).max(initial=0)) * int(np.abs(energy_wh).max(initial=0))
    if largest >= 2**62:
        price_cents, energy_wh = price_cents.astype(object), energy_wh.astype(object)
    exact = price_cents * energy_wh
    size = (np.abs(exact) + WH_PER_MWH // 2) // WH_PER_MWH
    return np.asarray(np.where(exact < 0, -size, size))
