"""A linear programme, and HiGHS to solve it. highspy loads only when one is solved."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from highspy import Highs


class UndecidedError(Exception):
    """The solver neither found a solution nor showed that there is none."""


@dataclass(slots=True)
class Programme:
    """A cost to minimise."""

    costs: list[float] = field(default_factory=list)
    lows: list[float] = field(default_factory=list)
    highs: list[float] = field(default_factory=list)
    whole: list[int] = field(default_factory=list)
    constraints: list[tuple[float, Mapping[int, float], float]] = field(default_factory=list)

    def variable(self, low: float, high: float, cost: float = 0, whole: bool = False) -> int:
        index = len(self.costs)
        self.costs.append(cost)
        self.lows.append(low)
        self.highs.append(high)
        if whole:
            self.whole.append(index)
        return index

    def require(self, low: float, terms: Mapping[int, float], high: float = inf) -> None:
        """Keep a sum of variables, each times its coefficient, between two limits."""
        self.constraints.append((low, terms, high))


def _new_highs(options: Mapping[str, float | str]) -> "Highs":
    """HiGHS, silent and on one thread, so that the same programme gives the same solution."""
    from highspy import Highs

    highs = Highs()  # type: ignore[no-untyped-call]
    # Presolve is slower than these small programmes, and can stall those in whole cents.
    usual: dict[str, float | str] = {"output_flag": False, "threads": 1, "presolve": "off"}
    for name, value in {**usual, **options}.items():
        highs.setOptionValue(name, value)
    return highs


class Solver:
    """A loaded programme. Each solve starts from where the last one ended."""

    def __init__(self, programme: Programme, **options: float | str) -> None:
        import highspy

        self._statuses = highspy.HighsModelStatus
        self._highs = highs = _new_highs(options)
        count = len(programme.costs)
        highs.addVars(count, programme.lows, programme.highs)
        highs.changeColsCost(count, list(range(count)), programme.costs)
        for low, terms, high in programme.constraints:
            highs.addRow(low, high, len(terms), list(terms), list(terms.values()))
        for index in programme.whole:
            highs.changeColIntegrality(index, highspy.HighsVarType.kInteger)

    def bound(self, variables: list[int], lows: list[float], highs: list[float]) -> None:
        self._highs.changeColsBounds(len(variables), variables, lows, highs)

    def set_cost(self, variable: int, cost: float) -> None:
        self._highs.changeColCost(variable, cost)

    def solve(self, seconds: float = inf) -> bool:
        """Whether there is a solution. At a limit, the best whole-number one found counts."""
        self._highs.setOptionValue("time_limit", max(seconds, 0.0))
        self._highs.run()
        status, known = self._highs.getModelStatus(), self._statuses
        if status in (known.kInfeasible, known.kUnboundedOrInfeasible):
            return False
        if status == known.kOptimal:
            return True
        stopped = status in (known.kSolutionLimit, known.kTimeLimit)
        if stopped and self._highs.getSolution().value_valid:
            return True
        self._highs.clearSolver()
        raise UndecidedError(self._highs.modelStatusToString(status))

    @property
    def proved(self) -> bool:
        """Whether the last solution is known to be the best."""
        return self._highs.getModelStatus() == self._statuses.kOptimal

    def cost(self) -> float:
        return self._highs.getObjectiveValue()

    def values(self) -> list[float]:
        return self._highs.getSolution().col_value

    def values_and_reduced_costs(self) -> tuple[list[float], list[float]]:
        solution = self._highs.getSolution()
        return solution.col_value, solution.col_dual
