"""A linear programme in HiGHS. Importing this module loads highspy and numpy, so do it late."""

from collections.abc import Mapping, Sequence

import highspy
import numpy as np

INFINITY = highspy.kHighsInf

_Status = highspy.HighsModelStatus


class Programme:
    """A cost to minimise. Add every variable and constraint, then call `load`."""

    def __init__(self) -> None:
        self._costs: list[float] = []
        self._lows: list[float] = []
        self._highs: list[float] = []
        self._whole: list[int] = []
        self._rows: list[tuple[float, Mapping[int, float], float]] = []

    def variable(self, low: float, high: float, cost: float = 0, whole: bool = False) -> int:
        index = len(self._costs)
        self._costs.append(cost)
        self._lows.append(low)
        self._highs.append(high)
        if whole:
            self._whole.append(index)
        return index

    def require(self, low: float, terms: Mapping[int, float], high: float = INFINITY) -> None:
        self._rows.append((low, terms, high))

    def load(self, **options: float | str) -> "Solver":
        highs = highspy.Highs()  # type: ignore[no-untyped-call]
        highs.setOptionValue("output_flag", False)
        for name, value in {"threads": 1, **options}.items():
            highs.setOptionValue(name, value)
        count = len(self._costs)
        highs.addVars(count, _floats(self._lows), _floats(self._highs))
        highs.changeColsCost(count, _indices(range(count)), _floats(self._costs))
        for low, terms, high in self._rows:
            highs.addRow(low, high, len(terms), _indices([*terms]), _floats([*terms.values()]))
        for index in self._whole:
            highs.changeColIntegrality(index, highspy.HighsVarType.kInteger)
        return Solver(highs)


class UndecidedError(Exception):
    """The solver neither found a solution nor showed that there is none."""


class Solver:
    """A loaded programme. Each solve starts from where the last one ended."""

    def __init__(self, highs: highspy.Highs) -> None:
        self._highs = highs

    def bound(self, variables: Sequence[int], lows: Sequence[int], highs: Sequence[int]) -> None:
        self._highs.changeColsBounds(
            len(variables), _indices(variables), _floats(lows), _floats(highs)
        )

    def set_cost(self, variable: int, cost: float) -> None:
        self._highs.changeColCost(variable, cost)

    def solve(self) -> bool:
        """Whether there is a solution. At a node limit, the best one found counts."""
        self._highs.run()
        status = self._highs.getModelStatus()
        if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):
            return False
        if status == _Status.kOptimal:
            return True
        if status == _Status.kSolutionLimit and self._highs.getSolution().value_valid:
            return True
        self._highs.clearSolver()
        raise UndecidedError(self._highs.modelStatusToString(status))

    def cost(self) -> float:
        return self._highs.getObjectiveValue()

    def values(self) -> list[float]:
        return self._highs.getSolution().col_value

    def values_and_reduced_costs(self) -> tuple[list[float], list[float]]:
        solution = self._highs.getSolution()
        return solution.col_value, solution.col_dual


def _floats(numbers: Sequence[float]) -> np.typing.NDArray[np.float64]:
    return np.array(numbers, dtype=np.float64)


def _indices(numbers: Sequence[int]) -> np.typing.NDArray[np.int32]:
    return np.array(numbers, dtype=np.int32)
