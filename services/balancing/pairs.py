"""An offer's pairs, split into up and down around the schedule (ANRE 283/2020, points 297-299)."""

from collections import Counter
from collections.abc import Iterable
from enum import Enum, auto
from typing import NamedTuple

from schemas.messages.balancing_offers import BidLink, OfferCurve
from schemas.messages.registry import Unit
from schemas.messages.terms import Direction


class Pair(NamedTuple):
    """One price of a unit's offer. `number` counts from 1 in the unit's offer for the interval."""

    unit: str
    number: int
    price_cents: int


class Kind(Enum):
    DIVISIBLE = auto()
    LOAD = auto()
    """Taken whole or not at all."""
    MINIMUM = auto()
    """Taken whole too: before a generator's other pairs upward, and after them downward."""
    BID = auto()
    """Taken from its own minimum on, as its group allows. Only the least-cost search knows how."""


class Slice(NamedTuple):
    """The power of one pair that can move in one direction."""

    pair: Pair
    power_kw: int
    kind: Kind = Kind.DIVISIBLE
    minimum_kw: int = 0
    link: BidLink = BidLink.NONE
    group: str = ""


Ladder = list[Slice]
"""One unit's slices in one direction, in the order in which they are taken."""

Selection = Counter[Pair]
"""The kW taken from each pair."""


def split(
    unit: Unit, curve: OfferCurve, scheduled_kw: int, available_kw: int, direction: Direction
) -> Ladder:
    """The cheapest pairs add up to the schedule: a generator's go down, and a load's go up."""
    prices, powers = curve.price_cents, curve.power_kw
    has_minimum = unit.is_load or unit.minimum_kw > 0
    if not powers or (has_minimum and available_kw < powers[0]):
        return []
    order = list(range(len(powers)))
    if curve.defaults:  # The day-ahead price may lie among the prices offered.
        first = 1 if has_minimum else 0
        order[first:] = sorted(order[first:], key=prices.__getitem__)
    if (direction is Direction.UP) == unit.is_load:
        low_kw, high_kw = 0, min(scheduled_kw, available_kw)
    else:
        low_kw, high_kw = scheduled_kw, available_kw
    ordinary = Kind.LOAD if unit.is_load else Kind.DIVISIBLE
    ladder, end_kw = [], 0
    for index in order:
        start_kw, end_kw = end_kw, end_kw + powers[index]
        if end_kw <= low_kw or (unit.is_load and not index):
            continue
        if (power_kw := min(end_kw, high_kw) - max(start_kw, low_kw)) > 0:
            kind = Kind.MINIMUM if has_minimum and not index else ordinary
            ladder.append(Slice(Pair(unit.code, index + 1, prices[index]), power_kw, kind))
    return ladder if direction is Direction.UP else ladder[::-1]


def within(ladder: Iterable[Slice], limit_kw: int) -> Ladder:
    """The best slices up to a limit, the last in part if it can be divided (point 358.3)."""
    kept = []
    for each in ladder:
        if each.power_kw <= limit_kw:
            kept.append(each)
            limit_kw -= each.power_kw
        elif each.kind is not Kind.LOAD:
            if limit_kw > 0 and each.kind is Kind.DIVISIBLE:
                kept.append(Slice(each.pair, limit_kw))
            break
    return kept


def less(ladder: Iterable[Slice], taken: Selection) -> Ladder:
    return [
        Slice(each.pair, left_kw, each.kind)
        for each in ladder
        if (left_kw := each.power_kw - taken[each.pair]) > 0
    ]


def total_kw(ladder: Iterable[Slice]) -> int:
    """The most that can be taken together."""
    total, alternatives = 0, dict[str, int]()
    for each in ladder:
        if each.group and each.link is BidLink.EXCLUSIVE:
            alternatives[each.group] = max(alternatives.get(each.group, 0), each.power_kw)
        else:
            total += each.power_kw
    return total + sum(alternatives.values())


def without_minimum(ladder: Iterable[Slice]) -> Ladder:
    return [each for each in ladder if each.kind is not Kind.MINIMUM]
