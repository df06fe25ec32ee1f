"""The prices at which an interval's allocation is valid, and the middle of each zone's range."""

from collections.abc import Iterator, Set
from dataclasses import dataclass

from schemas.units import divide
from services.day_ahead.auction.book import Scale
from services.day_ahead.auction.coupling import Allocation, Market


@dataclass(frozen=True, slots=True)
class PriceRange:
    """Every valid price of one zone."""

    low: int
    high: int
    middle: int
    """The price to publish unless a block needs another."""
    declared: bool
    no_dearer_than: Set[str]
    """The zones whose price the flows keep at or above this one's. It is among them."""


def price_ranges(
    market: Market, allocation: Allocation, zones_with_blocks: Set[str]
) -> dict[str, PriceRange]:
    """Each zone's valid prices.

    A zone's price is held by its own steps, and by those of the zones its lines tie it to.
    """
    exports = allocation.exports
    own = {zone: curve.price_range(exports[zone]) for zone, curve in market.curves.items()}
    above = _zones_above(market, allocation)
    ranges = {}
    for zone in market.curves:
        below = {other for other in above if zone in above[other]}
        lows = [low for other in below if (low := own[other][0]) is not None]
        highs = [high for other in above[zone] if (high := own[other][1]) is not None]
        traded = any(
            other in zones_with_blocks or market.curves[other].trades(exports[other])
            for other in below & above[zone]
        )
        limits = max(lows, default=None), min(highs, default=None)
        ranges[zone] = _price_range(*limits, traded, above[zone], market.scale)
    return ranges


def _price_range(
    low: int | None, high: int | None, traded: bool, above: Set[str], scale: Scale
) -> PriceRange:
    lowest = scale.floor_cents if low is None else low
    highest = scale.cap_cents if high is None else high
    if traded:
        middle = divide(lowest + highest, 2)  # OPCOM day-ahead procedure, 6.4.2 h
    else:
        # A lone step beyond a threshold would be in the money, yet unfilled, at the mean.
        middle = min(max(_declared_price(low, high, scale), lowest), highest)
    return PriceRange(lowest, highest, middle, not traded, above)


def _declared_price(best_buy: int | None, best_sell: int | None, scale: Scale) -> int:
    """The price where nothing trades.

    ANRE 283/2020, point 128; OPCOM day-ahead procedure, 6.11.5 and annex 3.
    """
    low = scale.declared_low_cents if best_buy is None else best_buy
    high = scale.declared_high_cents if best_sell is None else best_sell
    return divide(low + high, 2)


def _zones_above(market: Market, allocation: Allocation) -> dict[str, set[str]]:
    above = {zone: {zone} for zone in market.curves}
    for cheaper, dearer in _price_order(market, allocation):
        for zones in above.values():
            if cheaper in zones:
                zones |= above[dearer]
    return above


def _price_order(market: Market, allocation: Allocation) -> Iterator[tuple[str, str]]:
    """Pairs whose first price is at most the second (OPCOM day-ahead procedure, 6.2.26)."""
    for (source, sink), capacity in market.capacities.items():
        flow = allocation.flows.get((source, sink), 0)
        if flow > 0:
            yield source, sink
        if flow < capacity:
            yield sink, source
