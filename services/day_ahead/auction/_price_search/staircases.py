"""Every place's net curve as a staircase of corners, in arrays."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from services.day_ahead.auction.book import Scale
from services.day_ahead.auction.curves import NetCurve

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]

_ROUNDING_KW = 0.01
"""An export from the solver that is this near to a corner counts as on it."""


@dataclass(frozen=True)
class Windows:
    """For each place, the first and the last corner between which it may clear."""

    first: Indices
    last: Indices

    def __and__(self, other: "Windows") -> "Windows":
        return Windows(np.maximum(self.first, other.first), np.minimum(self.last, other.last))

    @property
    def is_empty(self) -> bool:
        return bool((self.first > self.last).any())


@dataclass(frozen=True)
class Staircases:
    """The corners of all places in one row, by place and then along its curve.

    From one corner to the next either the export rises or the price does. A place clears at a
    point on the line between two neighbours.
    """

    place: Indices
    export: Floats
    price: Floats
    regret: Floats
    """How much less the steps gain here than at the place's reference price, if paid that price."""

    @classmethod
    def of(cls, curves: list[NetCurve], reference_prices: list[int], scale: Scale) -> Self:
        corners = []
        for place, (curve, reference) in enumerate(zip(curves, reference_prices, strict=True)):
            most = gain_of_steps(curve, reference)
            prices = [scale.floor_cents, *curve.prices, scale.cap_cents]
            for level, export in enumerate(curve.exports):
                regret = most - curve.welfare(export) - reference * export
                corners.append((place, export, prices[level], regret))
                corners.append((place, export, prices[level + 1], regret))
        place_of, export_of, price_of, regret_of = np.array(corners, dtype=float).T
        return cls(place_of.astype(np.intp), export_of, price_of, regret_of)

    def cut_to(self, windows: Windows) -> "Staircases":
        kept = self.inside(windows)
        return Staircases(self.place[kept], self.export[kept], self.price[kept], self.regret[kept])

    @cached_property
    def whole(self) -> Windows:
        places = np.arange(self.place[-1] + 1)
        return Windows(self.place.searchsorted(places), self.place.searchsorted(places + 1) - 1)

    def inside(self, windows: Windows) -> Flags:
        number = np.arange(len(self.place))
        return (number >= windows.first[self.place]) & (number <= windows.last[self.place])

    def around(self, chosen: Flags) -> Windows:
        """The smallest windows that hold these corners. Every place must have one."""
        numbers = chosen.nonzero()[0]
        first = numbers[numbers.searchsorted(self.whole.first)]
        return Windows(first, numbers[numbers.searchsorted(self.whole.last, "right") - 1])

    def between(self, least: Floats, most: Floats) -> Windows:
        """The windows that hold every point with an export from `least` to `most`."""
        first, last = self._first_from(least), self._last_until(most)
        first -= self.export[first] > least
        last += self.export[last] < most
        return Windows(first, last) & self.whole

    def price_ranges(self, exports: Floats) -> tuple[Floats, Floats]:
        """The lowest and the highest price at which each place gives its export."""
        return self.price[self._first_from(exports)], self.price[self._last_until(exports)]

    def at(self, exports: Floats, values: Floats) -> Floats:
        """What a figure that is given for each corner comes to at each place's export."""
        return np.interp(self._on_axis(exports), self._axis, values)

    def least_of(self, values: Floats) -> Indices:
        """Each place's first corner with the least value."""
        return self.around(
            values == np.minimum.reduceat(values, self.whole.first)[self.place]
        ).first

    def _first_from(self, exports: Floats) -> Indices:
        return self._axis.searchsorted(self._on_axis(exports) - _ROUNDING_KW)

    def _last_until(self, exports: Floats) -> Indices:
        return self._axis.searchsorted(self._on_axis(exports) + _ROUNDING_KW, "right") - 1

    def _on_axis(self, exports: Floats) -> Floats:
        least, most = self.export[self.whole.first], self.export[self.whole.last]
        return np.minimum(np.maximum(exports, least), most) + self._shifts

    @cached_property
    def _axis(self) -> Floats:
        """The places' exports laid end to end, so that one search serves them all."""
        return self.export + self._shifts[self.place]

    @cached_property
    def _shifts(self) -> Floats:
        least, most = self.export[self.whole.first], self.export[self.whole.last]
        return np.cumsum(most - least + 1) - most


def gain_of_steps(curve: NetCurve, price: int) -> int:
    """What a place's steps gain together by trading all that they like at this price."""
    export = curve.least_export(price)
    return curve.welfare(export) + price * export
