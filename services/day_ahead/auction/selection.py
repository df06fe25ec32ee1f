"""The day as it turns out, exactly, for one choice of blocks."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

from services.day_ahead.auction.book import Book, Place
from services.day_ahead.auction.coupling import Allocation, markets_of
from services.day_ahead.auction.families import Families, Stake, combined
from services.day_ahead.auction.ranges import PriceRange, price_ranges

CACHED_INTERVALS = 10_000


@dataclass(frozen=True, slots=True)
class ClearedInterval:
    allocation: Allocation
    ranges: Mapping[str, PriceRange]
    welfare: int


@dataclass(frozen=True, slots=True)
class Selection:
    """Some accepted blocks and what follows from them, short of the prices."""

    accepted: Mapping[str, Stake]
    """Each accepted block's stake, its accepted descendants included."""
    allocations: Mapping[int, Allocation]
    ranges: Mapping[Place, PriceRange]
    welfare: int
    """In cents per MWh times kW."""

    def middles(self) -> dict[Place, int]:
        return {place: valid.middle for place, valid in self.ranges.items()}

    def hopeless_blocks(self) -> list[str]:
        """Those that lose even at the valid prices that suit them best, the worst first."""
        surpluses = ((self._best_surplus(stake), name) for name, stake in self.accepted.items())
        return [name for surplus, name in sorted(surpluses) if surplus < 0]

    def _best_surplus(self, stake: Stake) -> int:
        ranges = self.ranges
        income = [
            power * (ranges[place].high if power > 0 else ranges[place].low)
            for place, power in stake.sales.items()
        ]
        return sum(income) - stake.cost


class Day:
    """A book made ready for trying one choice of blocks after another."""

    def __init__(self, book: Book) -> None:
        self.markets = markets_of(book)
        self.families = Families(book.blocks)
        # Two choices mostly differ by a block or two, which leaves most intervals as they were.
        self.clear_interval = lru_cache(CACHED_INTERVALS)(self._clear_interval)

    def select(self, names: frozenset[str]) -> Selection | None:
        """Accept these blocks, if the steps and lines can take their power."""
        blocks = combined(self.families.stakes[name] for name in names)
        allocations, ranges, welfare = {}, {}, -blocks.cost
        for interval, market in self.markets.items():
            injections = tuple([blocks.sales.get((zone, interval)) for zone in market.curves])
            cleared = self.clear_interval(interval, injections)
            if cleared is None:
                return None
            allocations[interval] = cleared.allocation
            welfare += cleared.welfare
            for zone, valid in cleared.ranges.items():
                ranges[zone, interval] = valid
        stakes = {name: self.families.stake_with_descendants(name, names) for name in sorted(names)}
        return Selection(stakes, allocations, ranges, welfare)

    def _clear_interval(
        self, interval: int, injections: tuple[int | None, ...]
    ) -> ClearedInterval | None:
        """`injections` is each zone's net sale by blocks, or None where no block is accepted."""
        market = self.markets[interval]
        by_zone = dict(zip(market.curves, injections, strict=True))
        allocation = market.allocate({zone: power or 0 for zone, power in by_zone.items()})
        if allocation is None:
            return None
        with_blocks = {zone for zone, power in by_zone.items() if power is not None}
        ranges = price_ranges(market, allocation, with_blocks)
        return ClearedInterval(allocation, ranges, market.welfare(allocation))
