"""HiGHS for a search that jumps between branches, each with a programme of its own.

A solve takes a handful of steps, so its time goes by the programme's size. Loading only the columns
that a branch can use is quicker than keeping them all and changing their bounds.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

import highspy
import numpy as np

from schemas.solver import UndecidedError, _new_highs
from services.day_ahead.auction._price_search.staircases import Flags, Floats, Indices

_OPTIONS: dict[str, float | str] = {
    "presolve": "off",
    "simplex_dual_edge_weight_strategy": 1,  # Devex, whose weights cost nothing to start.
    # The programme is scaled already, and costs left alone let a solve stop at a limit.
    "simplex_scale_strategy": 0,
    "dual_simplex_cost_perturbation_multiplier": 0.0,
}
_SAFEGUARDS: dict[str, float | str] = {"presolve": "on", "simplex_scale_strategy": 2}
_BY_COLUMN, _MINIMISE = 1, 1
_STATUSES = np.array([highspy.HighsBasisStatus.kLower, highspy.HighsBasisStatus.kBasic], object)


@dataclass(frozen=True, slots=True)
class Matrix:
    """The entries that are not zero, line by line. A line is a column or a row."""

    starts: Indices
    """Where each line's entries begin."""
    places: Indices
    """Where each entry stands in its line."""
    values: Floats

    @classmethod
    def of(cls, lines: Floats) -> "Matrix":
        numbers, places = lines.nonzero()
        return cls(numbers.searchsorted(np.arange(len(lines))), places, lines[numbers, places])


@dataclass(frozen=True, slots=True)
class Solution:
    cost: float
    values: Floats
    reduced_costs: Floats
    basic: Flags
    """Which columns, and after them which rows, are in the simplex basis."""


class BranchSolver:
    def __init__(self) -> None:
        self._highs = _new_highs(_OPTIONS)

    def load(
        self,
        costs: Floats,
        bounds: tuple[Floats, Floats],
        columns: Matrix,
        limits: tuple[Floats, Floats],
    ) -> None:
        """Begin a programme. `bounds` are those of its columns, and `limits` those of its rows."""
        self._highs.passModel(
            len(costs),
            len(limits[0]),
            len(columns.values),
            _BY_COLUMN,
            _MINIMISE,
            0,  # No constant is added to the cost.
            costs,
            *bounds,
            *limits,
            columns.starts.astype(np.int32),
            columns.places.astype(np.int32),
            columns.values,
            np.zeros(len(costs), np.int32),  # No column has to be whole.
        )

    def add_rows(self, lows: Floats, rows: Matrix) -> None:
        highs = np.full(len(lows), np.inf)
        starts, places = rows.starts.astype(np.int32), rows.places.astype(np.int32)
        self._highs.addRows(len(lows), lows, highs, len(places), starts, places, rows.values)

    def solve_below(self, limit: float, basic: Flags | None) -> Solution | None:
        """The solution, if it costs less than the limit. A like programme's basis speeds it."""
        self._highs.setOptionValue("objective_bound", limit)
        if basic is not None:
            basis, count = highspy.HighsBasis(), self._highs.getNumCol()
            statuses = _STATUSES[basic.view(np.uint8)].tolist()
            basis.col_status, basis.row_status = statuses[:count], statuses[count:]
            basis.alien = False
            self._highs.setBasis(basis)
        with suppress(UndecidedError):
            return self._run_below(limit)
        # Now and then a solve loses its way, and seldom again with HiGHS's own safeguards.
        self._set(_SAFEGUARDS)
        try:
            return self._run_below(limit)
        finally:
            self._set({name: _OPTIONS[name] for name in _SAFEGUARDS})

    def _set(self, options: Mapping[str, float | str]) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def _run_below(self, limit: float) -> Solution | None:
        self._highs.run()
        status, known = self._highs.getModelStatus(), highspy.HighsModelStatus
        if status in (known.kInfeasible, known.kObjectiveBound):
            return None
        if status != known.kOptimal:
            self._highs.clearSolver()
            raise UndecidedError(self._highs.modelStatusToString(status))
        return self._solution() if self._highs.getObjectiveValue() < limit else None

    def _solution(self) -> Solution:
        solution, count = self._highs.getSolution(), self._highs.getNumCol()
        # Row n is given as -1 - n.
        numbers = self._highs.getBasicVariables()[1]  # type: ignore[attr-defined]
        basic = np.zeros(count + len(numbers), bool)
        basic[np.where(numbers < 0, count - 1 - numbers, numbers)] = True
        values = np.fromiter(solution.col_value, float, count)
        reduced_costs = np.fromiter(solution.col_dual, float, count)
        return Solution(self._highs.getObjectiveValue(), values, reduced_costs, basic)
