"""An upper bound on welfare that knows what it costs to keep an accepted block from losing.

Each place clears at a weighted mean of its staircase's corners, which gives it an export and a
price. A mean of corners that are not neighbours lies off the staircase, and may promise a better
price than that export really has. Narrowing the place's window takes that freedom away.
"""

from dataclasses import dataclass
from itertools import compress
from math import inf

import numpy as np

from services.day_ahead.auction._price_search.blocks import Blocks
from services.day_ahead.auction._price_search.solver import BranchSolver, Matrix, Solution
from services.day_ahead.auction._price_search.staircases import (
    Flags,
    Floats,
    Indices,
    Staircases,
    Windows,
)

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

    def reach(self, blocks: Blocks, stairs: Staircases) -> Windows:
        """The part of its windows that its blocks can bring about."""
        return self.windows & stairs.between(*blocks.export_limits(self.accepted, self.allowed))


@dataclass(frozen=True, slots=True)
class Basis:
    """The simplex basis at which a solve ended. From its parent's, a branch takes few steps."""

    corners: Indices
    blocks_and_prices: Flags
    rows: Flags
    """Of the rows that every branch has."""
    binding: frozenset[Family]
    """The protected families whose rows are not in it."""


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

    The columns are the blocks' shares, then the places' prices, then the weights of the corners in
    its windows. Each place has three rows: its weights add up to one, its exports to what its
    blocks take, and its corners' prices to its price. Rows for links, groups and families follow.
    """

    def __init__(self, blocks: Blocks, stairs: Staircases, reference: Floats, gap: float) -> None:
        self._blocks, self._stairs, self._reference = blocks, stairs, reference
        self._prices = slice(len(blocks.names), len(blocks.names) + len(reference))
        self._solver = BranchSolver()
        # The solver's tolerances are absolute, so the book is scaled to figures near one.
        self._money_unit = gap / 300
        power_unit = abs(blocks.sales).max() / 5
        moves = stairs.price - reference[stairs.place]
        self._price_unit = max(float(np.median(abs(moves))) / 5, 1)
        centres = stairs.export[stairs.least_of(stairs.regret)]
        exports = (stairs.export - centres[stairs.place]) / power_unit
        self._corner_costs = stairs.regret / self._money_unit
        self._corner_entries = np.c_[np.ones(len(moves)), exports, moves / self._price_unit]
        self._corner_rows = (3 * stairs.place[:, None] + np.arange(3)).astype(np.int32)
        losses = blocks.costs - blocks.sales @ reference
        self._first_costs = np.r_[losses / self._money_unit, np.zeros(len(reference))]
        self._first_columns, self._limits = self._common_rows(centres, power_unit)
        self._family_rows: dict[Family, tuple[float, Floats]] = {}

    def solve(self, branch: Branch, most_regret: float, start: Basis | None) -> Relaxed | None:
        """The best that a branch can offer, or None if that has more regret than is asked."""
        windows = branch.reach(self._blocks, self._stairs)
        if windows.is_empty or (branch.accepted & ~branch.allowed).any():
            return None
        inside, families = self._stairs.inside(windows), sorted(branch.protected)
        was_basic = np.zeros(len(inside), bool)
        if start:
            was_basic[start.corners] = True  # Those that are now outside stay, with no weight.
        corners = (inside | was_basic).nonzero()[0]
        self._load(branch, corners, inside[corners], families)
        basic = None
        if start:
            slack = np.array([family not in start.binding for family in families], bool)
            basic = np.concatenate([start.blocks_and_prices, was_basic[corners], start.rows, slack])
        solution = self._solver.solve_below(most_regret / self._money_unit, basic)
        return self._read(solution, corners, inside, families) if solution else None

    def _load(
        self, branch: Branch, corners: Indices, usable: Flags, families: list[Family]
    ) -> None:
        first, free = self._first_columns, np.full(len(self._reference), inf)
        costs = np.concatenate([self._first_costs, self._corner_costs[corners]])
        lows = np.concatenate([branch.accepted, -free, np.zeros(len(corners))])
        highs = np.concatenate([branch.allowed, free, np.where(usable, inf, 0)])
        columns = Matrix(
            np.concatenate([first.starts, len(first.values) + 3 * np.arange(len(corners))]),
            np.concatenate([first.places, self._corner_rows.take(corners, axis=0).ravel()]),
            np.concatenate([first.values, self._corner_entries.take(corners, axis=0).ravel()]),
        )
        self._solver.load(costs, (lows, highs), columns, self._limits)
        if families:
            least, gains = zip(*map(self._row_of, families), strict=True)
            self._solver.add_rows(np.array(least), Matrix.of(np.array(gains)))

    def _read(
        self, solution: Solution, corners: Indices, inside: Flags, families: list[Family]
    ) -> Relaxed:
        blocks = slice(self._prices.start)
        loaded = slice(self._prices.stop, self._prices.stop + len(corners))
        rows = slice(loaded.stop, loaded.stop + len(self._limits[0]))
        weights, regrets = np.zeros(len(inside)), np.full(len(inside), inf)
        weights[corners] = solution.values[loaded]
        regrets[corners] = solution.reduced_costs[loaded] * self._money_unit
        regrets[~inside] = inf
        basic = solution.basic
        return Relaxed(
            regret=solution.cost * self._money_unit,
            shares=solution.values[blocks],
            prices=self._reference + solution.values[self._prices] * self._price_unit,
            weights=weights,
            block_regrets=abs(solution.reduced_costs[blocks]) * self._money_unit,
            corner_regrets=regrets,
            basis=Basis(
                corners[basic[loaded]],
                basic[: loaded.start].copy(),
                basic[rows].copy(),
                frozenset(compress(families, ~basic[rows.stop :])),
            ),
        )

    def _common_rows(
        self, centres: Floats, power_unit: float
    ) -> tuple[Matrix, tuple[Floats, Floats]]:
        """The columns of blocks and prices in the rows of every branch, and those rows' limits."""
        blocks, lines, limits = self._blocks, [], []

        def require(low: float, terms: dict[int, float], high: float) -> None:
            lines.append(line := np.zeros(self._prices.stop))
            line[list(terms)] = list(terms.values())
            limits.append((low, high))

        for place, centre in enumerate(centres / power_unit):
            require(1, {}, 1)
            require(-centre, dict(enumerate(blocks.sales[:, place] / power_unit)), -centre)
            require(0, {self._prices.start + place: -1}, 0)
        for first, second in blocks.precedences:
            require(0, {first: 1, second: -1}, inf)
        for group in blocks.groups:
            require(0, dict.fromkeys(group, 1), 1)
        lows, highs = np.array(limits, float).T.copy()
        return Matrix.of(np.array(lines).T), (lows, highs)

    def _row_of(self, family: Family) -> tuple[float, Floats]:
        """The row that keeps a family from losing (OPCOM day-ahead procedure, annex 1)."""
        if family not in self._family_rows:
            sales = self._blocks.sales[list(family)].sum(axis=0)
            loss = self._blocks.costs[list(family)].sum() - sales @ self._reference
            largest = max(abs(sales).max(), 1)
            gains = np.r_[np.zeros(self._prices.start), sales / largest]
            self._family_rows[family] = loss / largest / self._price_unit, gains
        return self._family_rows[family]
