"""One product's order book: best price first, then oldest first (ANRE 283/2020, point 194)."""

from bisect import bisect_left, insort
from collections import OrderedDict, deque
from collections.abc import Iterator

from schemas.messages.terms import Side

Match = tuple[str, int, int]
"""The resting order's key, its price in cents, and the kW traded."""


class _Half:
    """One side of a book.

    A rank is the price, negated for sellers, so the best is always the highest.
    """

    __slots__ = ("levels", "ranks")

    def __init__(self) -> None:
        self.ranks: list[int] = []
        self.levels: dict[int, OrderedDict[str, int]] = {}


class Book:
    """One contract's resting orders, by price and then time.

    A level holds what each order shows. An iceberg's next slice joins the back of its level.
    """

    __slots__ = ("_buys", "_icebergs", "_sells")

    def __init__(self) -> None:
        self._buys = _Half()
        self._sells = _Half()
        self._icebergs: dict[str, tuple[int, int]] = {}  # The peak, and what is still hidden.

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
            elif resting in self._icebergs:
                level[resting] = self._next_slice(resting)
                level.move_to_end(resting)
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

    def hide(self, key: str, side: Side, price_cents: int, peak_kw: int, hidden_kw: int) -> None:
        """Take part of a resting order out of sight. It comes back in slices of `peak_kw`."""
        half, rank = self._place_of(side, price_cents)
        half.levels[rank][key] -= hidden_kw
        self._icebergs[key] = peak_kw, hidden_kw

    def _next_slice(self, key: str) -> int:
        peak_kw, hidden_kw = self._icebergs.pop(key)
        if hidden_kw > peak_kw:
            self._icebergs[key] = peak_kw, hidden_kw - peak_kw
        return min(peak_kw, hidden_kw)

    def preview(self, side: Side, price_cents: int, power_kw: int) -> Iterator[Match]:
        """What `place` would trade, without trading it."""
        for resting, price, open_kw in self.crossing(side, price_cents):
            yield resting, price, min(power_kw, open_kw)
            if (power_kw := power_kw - open_kw) <= 0:
                return

    def crossing(self, side: Side, price_cents: int) -> Iterator[Match]:
        """All that an order with this limit could meet, in turn and slice by slice."""
        other, sign = (self._sells, -1) if side is Side.BUY else (self._buys, 1)
        for rank in reversed(other.ranks):
            if rank < sign * price_cents:
                return
            hidden: deque[tuple[str, int, int]] = deque()
            for resting, open_kw in other.levels[rank].items():
                yield resting, sign * rank, open_kw
                if resting in self._icebergs:
                    hidden.append((resting, *self._icebergs[resting]))
            while hidden:
                resting, peak_kw, hidden_kw = hidden.popleft()
                yield resting, sign * rank, min(peak_kw, hidden_kw)
                if hidden_kw > peak_kw:
                    hidden.append((resting, peak_kw, hidden_kw - peak_kw))

    def _place_of(self, side: Side, price_cents: int) -> tuple[_Half, int]:
        return (self._buys, price_cents) if side is Side.BUY else (self._sells, -price_cents)

    def remove(self, key: str, side: Side, price_cents: int) -> None:
        half, rank = self._place_of(side, price_cents)
        self._icebergs.pop(key, None)
        del half.levels[rank][key]
        if not half.levels[rank]:
            del half.levels[rank]
            del half.ranks[bisect_left(half.ranks, rank)]

    def _empty_level(self, side: Side, price_cents: int) -> list[str]:
        """Remove every order at a price, and give their keys."""
        half, rank = self._place_of(side, price_cents)
        keys = list(half.levels.get(rank, ()))
        for key in keys:
            self.remove(key, side, price_cents)
        return keys
