"""HiGHS for a search that jumps between branches, each with bounds and rows of its own."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from math import inf

import highspy
import numpy as np

from schemas.solver import Programme, Solver, UndecidedError
from services.day_ahead.auction._price_search.staircases import Floats

_STEEPEST_EDGE = 2


@dataclass(slots=True)
class Basis:
    """The simplex basis at which a solve ended. From its parent's, a branch takes few steps."""

    statuses: highspy.HighsBasis
    rows: int


class BranchSolver(Solver):
    def __init__(self, programme: Programme) -> None:
        super().__init__(
            programme,
            simplex_dual_edge_weight_strategy=_STEEPEST_EDGE,
            # The programme is scaled already, and costs left alone let a solve stop at a limit.
            simplex_scale_strategy=0,
            dual_simplex_cost_perturbation_multiplier=0.0,
        )
        self._lower, self._upper = np.array(programme.lows), np.array(programme.highs)
        self._optional_rows: dict[int, float] = {}
        self._enforced: set[int] = set()
        self._latest: Basis | None = None

    def set_bounds(self, lows: Floats, highs: Floats) -> None:
        changed = ((lows != self._lower) | (highs != self._upper)).nonzero()[0]
        self._highs.changeColsBounds(len(changed), changed, lows[changed], highs[changed])
        self._lower, self._upper = lows, highs

    def add_row(self, low: float, terms: Mapping[int, float]) -> int:
        """A lower limit on a sum, which holds only while its row is enforced."""
        row = self._highs.getNumRow()
        self._highs.addRow(-inf, inf, len(terms), list(terms), list(terms.values()))
        self._optional_rows[row] = low
        return row

    def enforce_only(self, rows: set[int]) -> None:
        for row in sorted(rows ^ self._enforced):
            self._highs.changeRowBounds(row, self._optional_rows[row] if row in rows else -inf, inf)
        self._enforced = rows

    def solve_below(self, limit: float, start: Basis | None) -> bool:
        """Whether there is a solution that costs less than the limit."""
        self._highs.setOptionValue("objective_bound", limit)
        if start is not None and start is not self._latest:
            self._start_from(start)
        self._latest = None
        with suppress(UndecidedError):
            return self._run_below(limit)
        # Now and then a solve loses its way. Afresh and with HiGHS's own safeguards it does not.
        self._highs.setOptionValue("presolve", "on")
        try:
            return self._run_below(limit)
        finally:
            self._highs.setOptionValue("presolve", "off")

    def basis(self) -> Basis:
        self._latest = Basis(self._highs.getBasis(), self._highs.getNumRow())
        return self._latest

    def _run_below(self, limit: float) -> bool:
        self._highs.run()
        status, known = self._highs.getModelStatus(), self._statuses
        if status in (known.kInfeasible, known.kObjectiveBound):
            return False
        if status == known.kOptimal:
            return self.cost() < limit
        self._highs.clearSolver()
        raise UndecidedError(self._highs.modelStatusToString(status))

    def _start_from(self, basis: Basis) -> None:
        if added := self._highs.getNumRow() - basis.rows:
            slack = [highspy.HighsBasisStatus.kBasic] * added
            basis.statuses.row_status = [*basis.statuses.row_status, *slack]
            basis.rows += added
        self._highs.setBasis(basis.statuses)
