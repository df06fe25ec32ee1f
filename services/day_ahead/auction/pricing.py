"""The valid whole-cent prices nearest the middles of their ranges."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from math import gcd, inf

from schemas.solver import Programme, Solver, UndecidedError
from services.day_ahead.auction.book import Place
from services.day_ahead.auction.families import Stake
from services.day_ahead.auction.selection import Selection

# A count of nodes ends the solve at the same point on any machine, as seconds would not.
MOST_NODES = 2_000


def prices_for(selection: Selection, seconds_left: Callable[[], float]) -> dict[Place, int] | None:
    """The prices to publish, or None if some accepted block loses at any valid prices."""
    middles = selection.middles()
    if _are_valid(middles, selection):
        return middles
    if selection.hopeless_blocks():
        return None
    moves = _least_moves(selection, seconds_left)
    if moves is None:
        return None
    prices = {place: middle + moves.get(place, 0) for place, middle in middles.items()}
    if not _are_valid(prices, selection):
        raise UndecidedError("the solver's prices do not hold in whole numbers")
    return prices


def _are_valid(prices: Mapping[Place, int], selection: Selection) -> bool:
    in_order = all(prices[cheaper] <= prices[dearer] for cheaper, dearer in _order(selection))
    return in_order and all(stake.surplus(prices) >= 0 for stake in _stakes(selection))


def _stakes(selection: Selection) -> list[Stake]:
    return [*selection.accepted.values(), *selection.conditions]


def _order(selection: Selection) -> Iterator[tuple[Place, Place]]:
    for (zone, interval), valid in selection.ranges.items():
        for other in sorted(valid.no_dearer_than):
            if other != zone:
                yield (zone, interval), (other, interval)


def _least_moves(
    selection: Selection, seconds_left: Callable[[], float]
) -> dict[Place, int] | None:
    """Keep the largest move from a middle as small as it can be, and then the sum of the moves."""
    programme = Programme()
    largest = programme.variable(0, inf, cost=1, whole=True)
    moves, sizes = {}, []
    for place, valid in selection.ranges.items():
        if valid.low < valid.high:
            down, up = valid.low - valid.middle, valid.high - valid.middle
            move = moves[place] = programme.variable(down, up, whole=True)
            size = programme.variable(0, inf)
            programme.require(0, {size: 1, move: 1})
            programme.require(0, {size: 1, move: -1})
            programme.require(0, {largest: 1, size: -1})
            sizes.append(size)
    _require_validity(programme, moves, selection)
    solver = Solver(programme, mip_rel_gap=0.0, mip_max_nodes=MOST_NODES)
    if not solver.solve(seconds_left()):
        return None
    values = solver.values()
    least = round(values[largest])
    solver.bound([largest], [least], [least])
    for size in sizes:
        solver.set_cost(size, 1)
    with suppress(UndecidedError):  # The prices already found are valid, if not the nearest.
        if solver.solve(seconds_left()):
            values = solver.values()
    return {place: round(values[move]) for place, move in moves.items()}


def _require_validity(
    programme: Programme, moves: Mapping[Place, int], selection: Selection
) -> None:
    middles = selection.middles()
    for cheaper, dearer in _order(selection):
        if spread := {moves[p]: sign for p, sign in ((dearer, 1), (cheaper, -1)) if p in moves}:
            programme.require(middles[cheaper] - middles[dearer], spread)
    for stake in _stakes(selection):
        gains = {moves[place]: power for place, power in stake.sales.items() if place in moves}
        if unit := gcd(*gains.values()):
            # Small whole coefficients keep the solver's tolerances well below a cent.
            needed = -(stake.surplus(middles) // unit)
            programme.require(needed, {move: power // unit for move, power in gains.items()})
