"""Branch and bound over the blocks and over the window in which each place clears."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from heapq import heappop, heappush
from itertools import count
from math import ceil, inf

import numpy as np

from schemas.solver import UndecidedError
from services.day_ahead.auction._price_search.blocks import Blocks
from services.day_ahead.auction._price_search.relaxation import Basis, Branch, Relaxation, Relaxed
from services.day_ahead.auction._price_search.splits import Faults, PseudoCosts, Split
from services.day_ahead.auction._price_search.staircases import (
    Flags,
    Staircases,
    Windows,
    gain_of_steps,
)
from services.day_ahead.auction.book import Place
from services.day_ahead.auction.selection import Day

_TOLERANCE = 3e-9
"""A result counts as better only by more than this part of the gap that the search began with."""
_DIVE_DEPTH = 0.3
"""A dive goes on while it keeps within this part of the gap from the most promising branch."""
_LEAST_RISE = 1e-3
_WINDOW_WEIGHT = 0.02
"""Splitting a window mends one place, while deciding a block narrows the windows of many."""


@dataclass(frozen=True, slots=True)
class _Node:
    branch: Branch
    regret: float
    """That of its parent's relaxation."""
    basis: Basis | None = None
    origin: tuple[Split, int] | None = None
    expected_rise: float = 0


class PriceSearch:
    """The search for the best blocks and prices of a day whose zones clear apart.

    Welfare is counted as regret: how far it falls short of what the steps would gain at the
    reference prices. That keeps the solver's figures small. `offer` is given each promising choice
    of blocks, checks it in integers, and returns the best welfare known.
    """

    def __init__(
        self,
        day: Day,
        prices: dict[Place, int],
        welfare: int,
        bound: int,
        offer: Callable[[frozenset[str]], int],
    ) -> None:
        curves = [day.markets[interval].curves[zone] for zone, interval in prices]
        self._reference_welfare = sum(map(gain_of_steps, curves, prices.values()))
        self._reference = np.array(list(prices.values()), float)
        self._blocks = Blocks(day.families, list(prices))
        self._losses = self._blocks.costs - self._blocks.sales @ self._reference
        self._offer = offer
        self._gap = max(bound - welfare, 1000)
        self._improve_on(welfare)
        self._pseudo_costs = PseudoCosts()
        self._tried: set[bytes] = set()
        self._waiting: list[tuple[float, int, _Node]] = []
        self._arrival = count()
        self._first_regret = self._reference_welfare - bound
        self._stairs = Staircases.of(curves, list(prices.values()), day.markets[1].scale)

    def run(self, has_time: Callable[[], bool]) -> int | None:
        """The most welfare that a branch left unexplored may hold. None if there is no such."""
        self._begin()
        while self._waiting and self._waiting[0][0] < self._most_regret and has_time():
            node: _Node | None = heappop(self._waiting)[-1]
            while node is not None and has_time():
                node = self._step(node)
            if node is not None:
                self._postpone(node)
        least = self._waiting[0][0] if self._waiting else inf
        return ceil(self._reference_welfare - least) if least < self._most_regret else None

    def _begin(self) -> None:
        """Drop the corners that no better result can use: every solve is quicker without them."""
        nothing = np.zeros(len(self._blocks.names), bool)
        self._load(self._stairs.between(*self._blocks.export_limits(nothing, ~nothing)))
        root = Branch(nothing, ~nothing, self._stairs.whole)
        try:
            relaxed = self._relaxation.solve(root, self._most_regret, None)
        except UndecidedError:
            self._postpone(_Node(root, self._first_regret))
            return
        if relaxed is not None:
            root = self._narrowed(root, relaxed)
            self._load(root.windows)
            self._postpone(_Node(replace(root, windows=self._stairs.whole), relaxed.regret))

    def _load(self, windows: Windows) -> None:
        self._stairs = self._stairs.cut_to(windows)
        self._relaxation = Relaxation(self._blocks, self._stairs, self._reference, self._gap)

    def _step(self, node: _Node) -> _Node | None:
        """Split a branch. The better half is returned if it is worth going on with at once."""
        try:
            halves = self._halves(node)
        except UndecidedError:
            halves = self._blind_halves(node)
        if not halves:
            return None
        better, worse = sorted(halves, key=lambda half: half.expected_rise)
        self._postpone(worse)
        least = self._waiting[0][0]
        if better.regret + better.expected_rise <= least + _DIVE_DEPTH * self._slack(least):
            return better
        self._postpone(better)
        return None

    def _halves(self, node: _Node) -> list[_Node]:
        solved = self._solve(node)
        if node.origin:
            regret = solved[1].regret if solved else self._most_regret
            self._pseudo_costs.record(*node.origin, regret - node.regret)
        if solved is None:
            return []
        branch, relaxed, faults = solved
        self._offer_without_losers(relaxed.shares > 0.5)
        if self._slack(relaxed.regret) <= 0:
            return []
        if not branch.open.any():
            self._offer_exactly(branch.accepted)
            return []
        rises = {split: self._rises(split, branch, relaxed) for split in faults.splits()}
        least = _LEAST_RISE * self._slack(relaxed.regret)
        split = max(rises, key=lambda each: _merit(each, rises[each], least))
        halves = [split.half(branch, side, self._blocks) for side in (0, 1)]
        return [
            _Node(half, relaxed.regret, relaxed.basis, (split, side), rises[split][side])
            for side, half in enumerate(halves)
        ]

    def _blind_halves(self, node: _Node) -> list[_Node]:
        """Split a branch that the solver failed on at its largest open block.

        It fails where kW stand beside GW, and less often once the large blocks are decided.
        """
        branch = node.branch
        if not branch.open.any():
            self._offer_exactly(branch.accepted)
            return []
        split = Split("divided", int((self._blocks.volumes * branch.open).argmax()), (1, 1))
        return [_Node(split.half(branch, side, self._blocks), node.regret) for side in (0, 1)]

    def _solve(self, node: _Node) -> tuple[Branch, Relaxed, Faults] | None:
        """Solve a branch, and again for as long as a family loses that is not yet protected."""
        branch, basis = self._without_hopeless(node.branch), node.basis
        while relaxed := self._relaxation.solve(branch, self._most_regret, basis):
            branch = self._narrowed(branch, relaxed)
            faults = Faults(branch, relaxed, self._blocks, self._stairs)
            if faults.losing_families <= branch.protected:
                return branch, relaxed, faults
            branch = replace(branch, protected=branch.protected | faults.losing_families)
            basis = relaxed.basis
        return None

    def _without_hopeless(self, branch: Branch) -> Branch:
        """A branch that rejects each block which loses at the best prices of its windows."""
        blocks, windows = self._blocks, branch.reach(self._blocks, self._stairs)
        if windows.is_empty:
            return branch
        lowest, highest = self._stairs.price[windows.first], self._stairs.price[windows.last]
        hopeless = branch.open & blocks.must_lose(branch.allowed, lowest, highest)
        return replace(branch, allowed=branch.allowed & ~blocks.followers[hopeless].any(axis=0))

    def _narrowed(self, branch: Branch, relaxed: Relaxed) -> Branch:
        """A branch without the decisions and corners whose regret rules out a better result."""
        slack = self._slack(relaxed.regret)
        beyond_doubt = branch.open & (relaxed.block_regrets > slack)
        taken = relaxed.shares > 0.5
        usable = self._stairs.around((relaxed.corner_regrets <= slack) | (relaxed.weights > 0))
        return Branch(
            accepted=branch.accepted | (beyond_doubt & taken),
            allowed=branch.allowed & ~(beyond_doubt & ~taken),
            # A place may also clear part of the way to the next corner.
            windows=branch.windows & Windows(usable.first - 1, usable.last + 1),
            protected=branch.protected,
        )

    def _rises(self, split: Split, branch: Branch, relaxed: Relaxed) -> list[float]:
        """What each half would add to the regret: by experience, or else by solving it."""
        rises, slack = [], self._slack(relaxed.regret)
        for side in (0, 1):
            rise = self._pseudo_costs.expected_rise(split, side)
            if rise is None:
                half = split.half(branch, side, self._blocks)
                solved = self._relaxation.solve(half, self._most_regret, relaxed.basis)
                rise = solved.regret - relaxed.regret if solved else slack
                self._pseudo_costs.record(split, side, rise)
            rises.append(min(rise, slack))
        return rises

    def _offer_without_losers(self, accepted: Flags) -> None:
        """Drop the worst loser until none is left, and offer the rest if it is an improvement."""
        blocks, stairs = self._blocks, self._stairs
        while (key := np.packbits(accepted).tobytes()) not in self._tried:
            self._tried.add(key)
            exports = -(accepted @ blocks.sales)
            regret = stairs.at(exports, stairs.regret).sum() + accepted @ self._losses
            if self._slack(regret) <= 0:
                return
            surpluses = blocks.surpluses(accepted.astype(float), *stairs.price_ranges(exports))
            if surpluses.min() >= 0:
                self._offer_exactly(accepted)
                return
            accepted = accepted & ~blocks.family[(surpluses / blocks.volumes).argmin()]

    def _offer_exactly(self, accepted: Flags) -> None:
        orphans = self._blocks.family[~accepted].any(axis=0)
        self._improve_on(self._offer(self._blocks.names_of(accepted & ~orphans)))

    def _improve_on(self, welfare: int) -> None:
        self._most_regret = self._reference_welfare - welfare - max(0.5, _TOLERANCE * self._gap)

    def _slack(self, regret: float) -> float:
        return self._most_regret - regret

    def _postpone(self, node: _Node) -> None:
        heappush(self._waiting, (node.regret, next(self._arrival), node))


def _merit(split: Split, rises: list[float], least: float) -> float:
    """A split is the better, the more both of its halves raise the regret."""
    weight = _WINDOW_WEIGHT if split.kind == "window" else 1
    return weight * max(rises[0], least) * max(rises[1], least)
