"""One product's order book: best price first, then oldest first (ANRE 283/2020, point 194)."""

from bisect import bisect_left, insort
from collections import OrderedDict
from collections.abc import Iterator

from schemas.messages.terms import Side

Match = tuple[str, int, int]
"""The resting order's key, its price in cents, and the kW traded."""


class _Half:
    """One side. A rank is the price, negated for sellers, so the best is always the highest."""

    __slots__ = ("levels", "ranks")

    def __init__(self) -> None:
        self.ranks: list[int] = []
        self.levels: dict[int, OrderedDict[str, int]] = {}


class Book:
    __slots__ = ("_buys", "_sells")

    def __init__(self) -> None:
        self._buys = _Half()
        self._sells = _Half()

    def place(self, key: str, side: Side, price_cents: int, power_kw: int) -> list[Match]:
        """Trade with all that crosses, at the resting orders' prices. What is left rests."""
        if side is Side.BUY:
            own, other, rank = self._buys, self._sells, price_cents
        else:
            own, other, rank = self._sells, self._buys, -price_cents
        matches = []
        while power_kw and other.ranks and other.ranks[-1] >= -rank:
            best = other.ranks[-1]
            level = other.levels[best]
            resting, open_kw = next(iter(level.items()))
            traded = min(power_kw, open_kw)
            matches.append((resting, -best if side is Side.BUY else best, traded))
            power_kw -= traded
            if traded < open_kw:
                level[resting] = open_kw - traded
            elif len(level) > 1:
                del level[resting]
            else:
                del other.levels[other.ranks.pop()]
        if power_kw:
            if rank not in own.levels:
                own.levels[rank] = OrderedDict()
                insort(own.ranks, rank)
            own.levels[rank][key] = power_kw
        return matches

    def preview(self, side: Side, price_cents: int, power_kw: int) -> Iterator[Match]:
        """What `place` would trade, without trading it."""
        other, sign = (self._sells, -1) if side is Side.BUY else (self._buys, 1)
        for rank in reversed(other.ranks):
            if rank < sign * price_cents:
                return
            for resting, open_kw in other.levels[rank].items():
                yield resting, sign * rank, min(power_kw, open_kw)
                if (power_kw := power_kw - open_kw) <= 0:
                    return

    def remove(self, key: str, side: Side, price_cents: int) -> None:
        half, rank = (self._buys, price_cents) if side is Side.BUY else (self._sells, -price_cents)
        del half.levels[rank][key]
        if not half.levels[rank]:
            del half.levels[rank]
            del half.ranks[bisect_left(half.ranks, rank)]
