"""Selection by merit order (ANRE 283/2020, points 356-359)."""

from collections import Counter
from collections.abc import Iterable
from heapq import heapify, heappop, heappush

from schemas.messages.terms import Direction
from schemas.units import share_out
from services.balancing.pairs import Kind, Ladder, Selection

_Place = tuple[int, int, str, int, Ladder]


def by_merit(
    ladders: Iterable[Ladder], direction: Direction, need_kw: int, unit_most_kw: int
) -> Selection:
    """Cheapest first upward and dearest first downward, pro rata at the margin.

    What cannot be divided is taken if it fits, and before divisible pairs at the same price.
    """
    taken: Selection = Counter()
    given_kw: Counter[str] = Counter()
    sign = direction.sign
    queue = [_place(ladder, 0, sign) for ladder in ladders if ladder]
    heapify(queue)
    while queue and need_kw:
        level = [heappop(queue)]
        price, whole_kw = level[0][:2]
        while not whole_kw and queue and queue[0][0] == price:
            level.append(heappop(queue))
        room_kw = {
            unit: min(ladder[step].power_kw, unit_most_kw - given_kw[unit])
            for _, _, unit, step, ladder in level
        }
        wanted_kw = min(need_kw, sum(room_kw.values()))
        shares = share_out(wanted_kw if wanted_kw >= -whole_kw else 0, room_kw)
        for _, _, unit, step, ladder in level:
            each, share_kw = ladder[step], shares[unit]
            taken[each.pair] += share_kw
            given_kw[unit] += share_kw
            need_kw -= share_kw
            if step + 1 < len(ladder) and (share_kw == each.power_kw or each.kind is Kind.LOAD):
                heappush(queue, _place(ladder, step + 1, sign))
    return +taken


def _place(ladder: Ladder, step: int, sign: int) -> _Place:
    """By price; then whole slices, the largest first; then the divisible ones."""
    pair, power_kw, kind = ladder[step]
    whole_kw = 0 if kind is Kind.DIVISIBLE else -power_kw
    return sign * pair.price_cents, whole_kw, pair.unit, step, ladder


def by_unit(selection: Selection) -> Counter[str]:
    totals: Counter[str] = Counter()
    for pair, power_kw in selection.items():
        totals[pair.unit] += power_kw
    return totals
