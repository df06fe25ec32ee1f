"""An upper bound on welfare that knows what it costs to keep an accepted block from losing.

Each place clears at a weighted mean of its staircase's corners, which gives it an export and a
price. A mean of corners that are not neighbours lies off the staircase, and may promise a better
price than that export really has. Narrowing the place's window takes that freedom away.
"""

from dataclasses import dataclass
from math import inf

import numpy as np

from schemas.solver import Programme
from services.day_ahead.auction._price_search.blocks import Blocks
from services.day_ahead.auction._price_search.solver import Basis, BranchSolver
from services.day_ahead.auction._price_search.staircases import Flags, Floats, Staircases, Windows

Family = tuple[int, ...]
"""An accepted block and its accepted descendants, by their rows."""


@dataclass(frozen=True, slots=True)
class Branch:
    """A part of all results. A block that is allowed but not accepted is still open."""

    accepted: Flags
    allowed: Flags
    windows: Windows
    protected: frozenset[Family] = frozenset()
    """The families that the programme keeps from losing. One is added when it is seen to lose."""

    @property
    def open(self) -> Flags:
        return self.allowed & ~self.accepted


@dataclass(frozen=True, slots=True)
class Relaxed:
    regret: float
    """No result in the branch falls short of the reference welfare by less."""
    shares: Floats
    prices: Floats
    weights: Floats
    block_regrets: Floats
    """The least that the regret grows by deciding a block the other way."""
    corner_regrets: Floats
    """The least that the regret grows by clearing at a corner."""
    basis: Basis


class Relaxation:
    """The linear programme that bounds a branch.

    The columns are the blocks' shares, then the places' prices, then the corners' weights.
    """

    def __init__(self, blocks: Blocks, stairs: Staircases, reference: Floats, gap: float) -> None:
        self._blocks, self._stairs, self._reference = blocks, stairs, reference
        self._prices = slice(len(blocks.names), len(blocks.names) + len(reference))
        # The solver's tolerances are absolute, so the book is scaled to figures near one.
        self._money_unit = gap / 300
        self._power_unit = abs(blocks.sales).max() / 5
        self._price_unit = max(float(np.median(abs(stairs.price - reference[stairs.place]))) / 5, 1)
        self._solver = BranchSolver(self._programme())
        self._rows: dict[Family, int] = {}

    def solve(self, branch: Branch, most_regret: float, start: Basis | None) -> Relaxed | None:
        """The best that a branch can offer, or None if that has more regret than is asked."""
        limits = self._blocks.export_limits(branch.accepted, branch.allowed)
        windows = branch.windows & self._stairs.between(*limits)
        if windows.is_empty or (branch.accepted & ~branch.allowed).any():
            return None
        inside, free = self._stairs.inside(windows), np.full(len(self._reference), inf)
        self._solver.set_bounds(
            np.concatenate([branch.accepted, -free, np.zeros(len(inside))]),
            np.concatenate([branch.allowed, free, np.where(inside, inf, 0)]),
        )
        self._solver.enforce_only({self._row_of(family) for family in sorted(branch.protected)})
        if not self._solver.solve_below(most_regret / self._money_unit, start):
            return None
        values, reduced_costs = map(np.array, self._solver.values_and_reduced_costs())
        blocks, corners = slice(self._prices.start), slice(self._prices.stop, None)
        return Relaxed(
            regret=self._solver.cost() * self._money_unit,
            shares=values[blocks],
            prices=self._reference + values[self._prices] * self._price_unit,
            weights=values[corners],
            block_regrets=abs(reduced_costs[blocks]) * self._money_unit,
            corner_regrets=np.where(inside, reduced_costs[corners] * self._money_unit, inf),
            basis=self._solver.basis(),
        )

    def _programme(self) -> Programme:
        programme, blocks = Programme(), self._blocks
        for loss in blocks.costs - blocks.sales @ self._reference:
            programme.variable(0, 1, loss / self._money_unit)
        for _ in self._reference:
            programme.variable(-inf, inf)
        for place in range(len(self._reference)):
            self._add_place(programme, place)
        for first, second in blocks.precedences:
            programme.require(0, {first: 1, second: -1})
        for group in blocks.groups:
            programme.require(0, dict.fromkeys(group, 1), 1)
        return programme

    def _add_place(self, programme: Programme, place: int) -> None:
        stairs = self._stairs
        corners = slice(stairs.whole.first[place], stairs.whole.last[place] + 1)
        costs = stairs.regret[corners] / self._money_unit
        weights = [programme.variable(0, inf, cost) for cost in costs.tolist()]
        programme.require(1, dict.fromkeys(weights, 1), 1)

        exports = stairs.export[corners] / self._power_unit
        centre = exports[costs.argmin()]
        sales = self._blocks.sales[:, place] / self._power_unit
        balance = dict(zip(weights, (exports - centre).tolist(), strict=True))
        balance |= {int(block): sales[block] for block in sales.nonzero()[0]}
        programme.require(-centre, balance, -centre)

        moves = (stairs.price[corners] - self._reference[place]) / self._price_unit
        mean = dict(zip(weights, moves.tolist(), strict=True))
        programme.require(0, mean | {self._prices.start + place: -1}, 0)

    def _row_of(self, family: Family) -> int:
        """The row that keeps a family from losing (OPCOM day-ahead procedure, annex 1)."""
        if family not in self._rows:
            sales = self._blocks.sales[list(family)].sum(axis=0)
            loss = self._blocks.costs[list(family)].sum() - sales @ self._reference
            largest = max(abs(sales).max(), 1)
            gains = {self._prices.start + at: sales[at] / largest for at in sales.nonzero()[0]}
            self._rows[family] = self._solver.add_row(loss / largest / self._price_unit, gains)
        return self._rows[family]
