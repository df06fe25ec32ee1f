"""From offers to the pairs selected for a need (ANRE 283/2020, points 298 and 356-359)."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby

from schemas.messages.balancing import BalancingPair
from schemas.messages.terms import Direction
from schemas.units import share_out


@dataclass(frozen=True)
class Slice:
    """Power that a unit can move in one direction at one price."""

    unit: str
    price_cents: int
    power_kw: int


def split_offer(
    unit: str, pairs: Iterable[BalancingPair], scheduled_kw: int, direction: Direction
) -> Iterator[Slice]:
    """The cheapest pairs, up to the schedule, can go down; the rest can go up (point 298)."""
    for pair in pairs:
        running_kw = min(pair.power_kw, scheduled_kw)
        scheduled_kw -= running_kw
        power_kw = running_kw if direction is Direction.DOWN else pair.power_kw - running_kw
        if power_kw:
            yield Slice(unit, pair.price_cents, power_kw)


def select(slices: Iterable[Slice], direction: Direction, need_kw: int) -> list[Slice]:
    """Cheapest first upward, dearest first downward, and pro rata at the margin (point 359)."""
    selected = []
    merit_order = sorted(slices, key=lambda each: (direction.sign * each.price_cents, each.unit))
    for _, equals in groupby(merit_order, key=lambda each: each.price_cents):
        level = list(equals)
        taken_kw = min(need_kw, sum(each.power_kw for each in level))
        shares = share_out(taken_kw, {each.unit: each.power_kw for each in level})
        selected += [
            replace(each, power_kw=shares[each.unit]) for each in level if shares[each.unit]
        ]
        need_kw -= taken_kw
    return selected
