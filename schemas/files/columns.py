"""A whole column of numbers at once, for files with hundreds of thousands of rows.

At the first cell that is not plain the caller reads row by row instead,
which takes every spelling and names every error.
"""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]


def plain_numbers(cells: Sequence[str], mark: str, decimals: int, most: int) -> Integers | None:
    """Digits with at most a minus and one decimal mark, in units of the last allowed decimal."""
    text = "\n".join(cells) + "\n"
    number = rf"-?[0-9]{{1,{18 - decimals}}}+(?:{re.escape(mark)}[0-9]{{1,{decimals}}}+)?+\n"
    if not re.fullmatch(f"(?:{number})*+", text):
        return None
    letters = np.frombuffer(text.encode(), np.uint8)
    ends, marks = np.flatnonzero(letters == ord("\n")), np.flatnonzero(letters == ord(mark))
    places, marked = np.zeros(len(cells), np.int64), np.searchsorted(ends, marks)
    places[marked] = ends[marked] - marks - 1
    digits = np.fromstring(text.replace(mark, ""), np.int64, sep="\n")
    values: Integers = digits * 10 ** (decimals - places)
    return values if np.abs(values).max() <= most else None
