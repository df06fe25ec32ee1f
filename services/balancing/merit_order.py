"""Selection by merit order (ANRE 283/2020, points 356-359)."""

from collections import Counter
from collections.abc import Iterable, Mapping
from heapq import heapify, heappop, heappush

from schemas.messages.terms import Direction
from schemas.units import share_out
from services.balancing.pairs import Kind, Ladder, Selection

_Place = tuple[int, int, str, int, Ladder]


def by_merit(
    ladders: Iterable[Ladder], direction: Direction, need_kw: int, most_kw: Mapping[str, int]
) -> Selection:
    """Cheapest first upward and dearest first downward, and from no unit more than its most.

    What cannot be divided is taken if it fits, and before divisible pairs at the same price.
    """
    taken: Selection = Counter()
    room_kw, sign = dict(most_kw), direction.sign
    queue = [_place(ladder, 0, sign) for ladder in ladders if ladder]
    heapify(queue)
    while queue and need_kw:
        level = [heappop(queue)]
        price, whole_kw, first = level[0][:3]
        while not whole_kw and queue and queue[0][0] == price:
            level.append(heappop(queue))
        offered_kw = {unit: ladder[step].power_kw for _, _, unit, step, ladder in level}
        fits = -whole_kw <= min(need_kw, room_kw[first])
        shares = _pro_rata(need_kw if fits else 0, offered_kw, room_kw)
        for _, _, unit, step, ladder in level:
            each, share_kw = ladder[step], shares[unit]
            taken[each.pair] += share_kw
            room_kw[unit] -= share_kw
            need_kw -= share_kw
            if step + 1 < len(ladder) and (share_kw == each.power_kw or each.kind is Kind.LOAD):
                heappush(queue, _place(ladder, step + 1, sign))
    return +taken


def _pro_rata(need_kw: int, offered_kw: dict[str, int], room_kw: dict[str, int]) -> dict[str, int]:
    """The same part of each offer (point 359.8). What a unit has no room for goes to the others."""
    capped: dict[str, int] = {}
    while True:
        shares = share_out(
            min(need_kw - sum(capped.values()), sum(offered_kw.values())), offered_kw
        )
        if not (over := {unit: room_kw[unit] for unit in shares if shares[unit] > room_kw[unit]}):
            return capped | shares
        capped |= over
        offered_kw = {unit: kw for unit, kw in offered_kw.items() if unit not in over}


def _place(ladder: Ladder, step: int, sign: int) -> _Place:
    """A slice's sort key: by price; then whole slices, the largest first; then divisible ones."""
    pair, power_kw, kind = ladder[step][:3]
    whole_kw = 0 if kind is Kind.DIVISIBLE else -power_kw
    return sign * pair.price_cents, whole_kw, pair.unit, step, ladder


def by_unit(selection: Selection) -> Counter[str]:
    totals: Counter[str] = Counter()
    for pair, power_kw in selection.items():
        totals[pair.unit] += power_kw
    return totals
