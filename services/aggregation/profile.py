"""The residual profile: what a grid delivered without interval meters, its losses included.

ANRE 283/2020, points 536-545.
"""

from collections import Counter
from collections.abc import Iterator
from datetime import date

from schemas.calendar import ONE_DAY, month_of
from schemas.messages.aggregation import ProfiledEnergy
from schemas.messages.metering import GridSum
from schemas.units import share_out
from services.aggregation.state import AggregationState

QUOTA_MONTHS = 3


def weights_of(state: AggregationState, grid: str, day: date) -> tuple[dict[str, int], bool]:
    """The quotas in force and whether they are final. Empty while there are none to go by."""
    if stated := state.quotas.get(f"{month_of(day)}/{grid}"):
        return {each.participant: each.energy_wh for each in stated.quotas}, stated.final
    if grid not in state.layout(day).profiled_owners:
        return {grid: 1}, True
    weights: Counter[str] = Counter()
    for _ in range(QUOTA_MONTHS):  # Point 541.
        day = day.replace(day=1) - ONE_DAY
        if (earlier := state.quotas.get(f"{month_of(day)}/{grid}")) and earlier.final:
            weights.update({each.participant: each.energy_wh for each in earlier.quotas})
    return weights, False


def share_residual(state: AggregationState, grid: str, day: date) -> Iterator[ProfiledEnergy]:
    """The parts that have changed (points 539 and 545). In each interval they add up exactly."""
    total, (weights, final) = state.sum_of(GridSum, grid, day), weights_of(state, grid, day)
    if total is None or not weights or grid not in state.layout(day).bounded_grids:
        return
    shares = [None if wh is None else share_out(wh, weights) for wh in total.net_wh]
    for participant in sorted(sharers(state, grid, day) | weights.keys()):
        part = ProfiledEnergy(
            grid_operator=grid,
            participant=participant,
            day=day,
            withdrawn_wh=tuple(
                None if each is None else each.get(participant, 0) for each in shares
            ),
            final=final,
        )
        if state.profiled.get(part.key) != part:
            yield state.profiled.put(part)


def sharers(state: AggregationState, grid: str, day: date) -> set[str]:
    """Those whose position waits for a grid's profile, and those who have had a part of it."""
    had = {code for code in state.register.participants if f"{day}/{code}/{grid}" in state.profiled}
    return had | {grid} | state.layout(day).profiled_owners.get(grid, set())
