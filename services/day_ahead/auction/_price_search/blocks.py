"""A book's blocks in arrays: a row for each block and a column for each place."""

import numpy as np

from services.day_ahead.auction._price_search.staircases import Flags, Floats
from services.day_ahead.auction.book import Place
from services.day_ahead.auction.families import Families
from services.day_ahead.auction.relaxation import _precedences

_LOSS_CENTS = 1e-4
"""A family loses if it is short of this much for each MWh. Less is the solver's rounding."""


class Blocks:
    def __init__(self, families: Families, places: list[Place]) -> None:
        self.names = list(families.blocks)
        row = {name: number for number, name in enumerate(self.names)}
        stakes = [families.stakes[name] for name in self.names]
        self.sales = np.array([[s.sales.get(place, 0) for place in places] for s in stakes], float)
        self.costs = np.array([stake.cost for stake in stakes], float)
        self.volumes = abs(self.sales).sum(axis=1)
        self._sold, self._bought = np.maximum(self.sales, 0), np.minimum(self.sales, 0)

        self.family = np.eye(len(stakes), dtype=bool)
        """Each row marks a block and its descendants."""
        for name, descendants in families.descendants.items():
            self.family[row[name], [row[each] for each in descendants]] = True
        self._family_sums = self.family.astype(float)

        self.groups = [[row[name] for name in group] for group in families.groups.values()]
        self.precedences = [(row[first], row[second]) for first, second in _precedences(families)]
        self.followers = np.eye(len(stakes), dtype=bool)
        """Each row marks a block and all that are accepted only with it."""
        for first, second in self.precedences:
            self.followers[self.followers[:, first]] |= self.followers[second]

    def export_limits(self, accepted: Flags, allowed: Flags) -> tuple[Floats, Floats]:
        """The least and the most that the steps of each place may have to export."""
        least = -(allowed @ self._sold + accepted @ self._bought)
        return least, -(accepted @ self._sold + allowed @ self._bought)

    def surpluses(self, shares: Floats, lowest: Floats, highest: Floats) -> Floats:
        """What each block gains with its descendants, buying at `lowest`, selling at `highest`."""
        return np.asarray(self._family_sums @ (shares * self._gains(lowest, highest)))

    def must_lose(self, allowed: Flags, lowest: Floats, highest: Floats) -> Flags:
        """The blocks that lose at such prices, even with every descendant that gains."""
        gains = self._gains(lowest, highest)
        help_given = allowed * np.maximum(gains, 0)
        return self.lose(gains + self._family_sums @ help_given - help_given)

    def lose(self, surpluses: Floats) -> Flags:
        return np.asarray(surpluses < -_LOSS_CENTS * self.volumes)

    def _gains(self, lowest: Floats, highest: Floats) -> Floats:
        return np.asarray(self._sold @ highest + self._bought @ lowest - self.costs)

    def names_of(self, chosen: Flags) -> frozenset[str]:
        return frozenset(self.names[block] for block in chosen.nonzero()[0])
