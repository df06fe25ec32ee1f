"""The ways to split a branch in two, each of which rules out what its relaxation proposed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from services.day_ahead.auction._price_search.blocks import Blocks
from services.day_ahead.auction._price_search.relaxation import Branch, Family, Relaxed
from services.day_ahead.auction._price_search.staircases import Floats, Staircases, Windows

_NEARLY_ZERO = 1e-7
_PRICE_WEIGHT = 0.01
"""What a price that is promised in vain counts beside the regret that it hides."""


@dataclass(frozen=True, slots=True)
class Split:
    kind: str
    """A block that is `divided` or in a `losing` family, or a place's `window`."""
    subject: int
    distances: tuple[float, float]
    """How far the proposal is from each half, in a unit that splits of one kind share."""
    corner: int = 0

    def half(self, branch: Branch, side: int, blocks: Blocks) -> Branch:
        """Side 0 rejects the block, or clears up to the corner. Side 1 is the rest."""
        if self.kind == "window":
            ends = [branch.windows.first.copy(), branch.windows.last.copy()]
            ends[1 - side][self.subject] = self.corner
            return replace(branch, windows=Windows(*ends))
        if side:
            return replace(branch, accepted=branch.accepted | blocks.followers[:, self.subject])
        return replace(branch, allowed=branch.allowed & ~blocks.followers[self.subject])


class Faults:
    """What keeps a relaxation's proposal from being a valid result."""

    def __init__(self, branch: Branch, relaxed: Relaxed, blocks: Blocks, stairs: Staircases):
        self._relaxed, self._blocks, self._stairs = relaxed, blocks, stairs
        self._open = branch.open
        self._exports = -(relaxed.shares @ blocks.sales)
        lowest, highest = stairs.price_ranges(self._exports)
        self._true_prices = np.minimum(np.maximum(relaxed.prices, lowest), highest)
        surpluses = blocks.surpluses(relaxed.shares, self._true_prices, self._true_prices)
        loses = (relaxed.shares > _NEARLY_ZERO) & blocks.lose(surpluses)

        self.losing_families: set[Family] = set()
        """Those whose members are all decided, so that only prices can save them."""
        self._losses_by_open_member: dict[int, float] = {}
        for block in loses.nonzero()[0].tolist():
            members = blocks.family[block]
            if self._open[block]:
                self._losses_by_open_member[block] = -surpluses[block]
            elif (members & self._open).any():
                largest = int((blocks.volumes * (members & self._open)).argmax())
                self._losses_by_open_member[largest] = -surpluses[block]
            else:
                self.losing_families.add(tuple((members & branch.accepted).nonzero()[0].tolist()))

    def splits(self) -> list[Split]:
        """The ways to split a branch. One with an open block has at least one."""
        shares = self._relaxed.shares
        is_divided = self._open & (shares > _NEARLY_ZERO) & (shares < 1 - _NEARLY_ZERO)
        splits = [
            Split("divided", block, (shares[block], 1 - shares[block]))
            for block in is_divided.nonzero()[0].tolist()
        ]
        losing = [block for block in self._losses_by_open_member if not is_divided[block]]
        splits += [Split("losing", block, (1, 1)) for block in losing]
        splits += self._window_splits()
        if not splits:
            # The proposal fails only in whole cents, which the programme cannot see.
            regrets = np.where(self._open, self._relaxed.block_regrets, np.inf)
            splits.append(Split("losing", int(regrets.argmin()), (1, 1)))
        return splits

    def _window_splits(self) -> Iterator[Split]:
        """Split each place that promises a losing family a better price than its export gives."""
        if not self.losing_families:
            return
        relaxed, stairs = self._relaxed, self._stairs
        promised = self._promised_in_vain()
        mixed = stairs.around(relaxed.weights > _NEARLY_ZERO)
        regrets = np.where(np.isinf(relaxed.corner_regrets), 0, relaxed.corner_regrets)
        hidden = np.maximum(stairs.at(self._exports, regrets), 0) + _PRICE_WEIGHT * promised
        for place in ((mixed.last - mixed.first > 1) & (promised > 1)).nonzero()[0].tolist():
            inner = slice(mixed.first[place] + 1, mixed.last[place])
            farthest = int(inner.start + regrets[inner].argmax())
            yield Split("window", place, (hidden[place], hidden[place]), farthest)

    def _promised_in_vain(self) -> Floats:
        errors = self._relaxed.prices - self._true_prices
        promised = np.zeros(len(errors))
        for family in sorted(self.losing_families):
            promised += np.maximum(errors * self._blocks.sales[list(family)].sum(axis=0), 0)
        return promised


class PseudoCosts:
    """How much each half of a split has raised the regret so far, for each unit of distance."""

    _ENOUGH_TRIALS = 2

    def __init__(self) -> None:
        self._seen: dict[tuple[str, int, int], tuple[float, int]] = {}

    def record(self, split: Split, side: int, rise: float) -> None:
        key = split.kind, split.subject, side
        total, trials = self._seen.get(key, (0.0, 0))
        self._seen[key] = total + max(rise, 0) / split.distances[side], trials + 1

    def expected_rise(self, split: Split, side: int) -> float | None:
        """How much a split should raise the regret; None until it was tried often enough."""
        total, trials = self._seen.get((split.kind, split.subject, side), (0.0, 0))
        return total / trials * split.distances[side] if trials >= self._ENOUGH_TRIALS else None
