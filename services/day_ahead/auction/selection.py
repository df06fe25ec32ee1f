"""The day as it turns out, exactly, for one choice of blocks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from services.day_ahead.auction._long_steps import LongSteps, Period
from services.day_ahead.auction.book import Book, Place
from services.day_ahead.auction.coupling import Allocation, markets_of
from services.day_ahead.auction.families import Families, Stake, combined
from services.day_ahead.auction.ranges import PriceRange, price_ranges

CACHED_INTERVALS = 10_000

_ByZone = tuple[int | None, ...]
"""Each zone's net sale by blocks in an interval, or None where no block is accepted."""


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
    long_exports: Mapping[Period, int] = field(default_factory=dict)
    conditions: Sequence[Stake] = ()
    """What steps of several intervals ask of the prices, as further stakes that must not lose."""
    forgone: int = 0
    """The welfare lost where such steps had no valid prices, and so some or all were rejected."""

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


@dataclass(slots=True)
class _Part:
    """Some intervals of a selection."""

    allocations: dict[int, Allocation] = field(default_factory=dict)
    ranges: dict[Place, PriceRange] = field(default_factory=dict)
    welfare: int = 0
    long_exports: dict[Period, int] = field(default_factory=dict)
    conditions: list[Stake] = field(default_factory=list)
    forgone: int = 0

    def add(self, other: "_Part") -> None:
        self.allocations |= other.allocations
        self.ranges |= other.ranges
        self.welfare += other.welfare
        self.long_exports |= other.long_exports
        self.conditions += other.conditions
        self.forgone += other.forgone


class Day:
    """A book made ready for trying one choice of blocks after another."""

    def __init__(self, book: Book) -> None:
        self.markets = markets_of(book)
        self.families = Families(book.blocks)
        self.long_steps = LongSteps(book, self.markets)
        # Two choices mostly differ by a block or two, which leaves most intervals as they were.
        self.clear_interval = lru_cache(CACHED_INTERVALS)(self._clear_interval)
        self._clear_period = lru_cache(CACHED_INTERVALS)(self._best_of_period)

    def select(self, names: frozenset[str]) -> Selection | None:
        """Accept these blocks, if no two exclude each other and the market can take their power."""
        if any(len(names.intersection(group)) > 1 for group in self.families.groups.values()):
            return None
        blocks = combined(self.families.stakes[name] for name in names)
        injections = {
            interval: tuple([blocks.sales.get((zone, interval)) for zone in market.curves])
            for interval, market in self.markets.items()
        }
        parts = [
            self._clear_period(period, tuple(injections.pop(each) for each in period.intervals))
            for period in self.long_steps.periods
        ]
        whole = self._clear_intervals(injections)
        if whole is None:
            return None
        for part in parts:
            if part is None:
                return None
            whole.add(part)
        stakes = {name: self.families.stake_with_descendants(name, names) for name in sorted(names)}
        return Selection(
            stakes,
            whole.allocations,
            whole.ranges,
            whole.welfare - blocks.cost,
            whole.long_exports,
            whole.conditions,
            whole.forgone,
        )

    def _clear_intervals(self, injections: Mapping[int, _ByZone]) -> _Part | None:
        part = _Part()
        for interval, by_zone in injections.items():
            if (cleared := self.clear_interval(interval, by_zone)) is None:
                return None
            part.allocations[interval] = cleared.allocation
            part.welfare += cleared.welfare
            for zone, valid in cleared.ranges.items():
                part.ranges[zone, interval] = valid
        return part

    def _best_of_period(self, period: Period, blocks: tuple[_ByZone, ...]) -> _Part | None:
        injections = dict(zip(period.intervals, blocks, strict=True))
        zones = self.markets[period.intervals[0]].curves
        in_kw = {
            interval: {zone: kw or 0 for zone, kw in zip(zones, by_zone, strict=True)}
            for interval, by_zone in injections.items()
        }
        exports = self.long_steps.exports(period, in_kw)
        for each, export_kw in exports.items():
            if each.curve.trades(export_kw):
                for interval in each.intervals:
                    injections[interval] = tuple(
                        (kw or 0) + export_kw if zone == self.long_steps.zone else kw
                        for zone, kw in zip(zones, injections[interval], strict=True)
                    )
        if (part := self._clear_intervals(injections)) is None:
            return None
        part.welfare += sum(len(p.intervals) * p.curve.welfare(kw) for p, kw in exports.items())
        conditions = self.long_steps.price_conditions(period, exports, part.ranges)
        if conditions is not None:
            part.long_exports, part.conditions = exports, conditions
            return part
        if any(kw is not None for by_zone in blocks for kw in by_zone):
            return None
        # Without blocks there must be a result, and the shortest steps alone always have one.
        if fewer := self.long_steps.without_losers(period, exports, part.ranges):
            fallback = self._best_of_period(fewer, blocks)
        else:
            fallback = self._clear_intervals(dict(zip(period.intervals, blocks, strict=True)))
        assert fallback is not None
        fallback.forgone = part.welfare - fallback.welfare
        return fallback

    def _clear_interval(self, interval: int, injections: _ByZone) -> ClearedInterval | None:
        market = self.markets[interval]
        by_zone = dict(zip(market.curves, injections, strict=True))
        allocation = market.allocate({zone: power or 0 for zone, power in by_zone.items()})
        if allocation is None:
            return None
        with_blocks = {zone for zone, power in by_zone.items() if power is not None}
        ranges = price_ranges(market, allocation, with_blocks)
        return ClearedInterval(allocation, ranges, market.welfare(allocation))
