"""Steps of 30 and 60 minutes in an auction of shorter intervals (OPCOM day-ahead procedure, 6.3.4).

Such a step gets the same power in each of its intervals, and is judged by their mean price. Its
period lies within any longer one, and all such steps are in one zone. So the periods form a tree,
and each level's export is found by bisection, exactly, given the level above.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from schemas.messages.terms import Side
from schemas.units import divide
from services.day_ahead.auction._monotone import Monotone
from services.day_ahead.auction.book import Book, Place, Scale, Step
from services.day_ahead.auction.coupling import Market
from services.day_ahead.auction.curves import NetCurve
from services.day_ahead.auction.families import Stake
from services.day_ahead.auction.ranges import PriceRange, price_ranges

Injections = Mapping[int, Mapping[str, int]]
"""By interval and zone, the blocks' net sale."""
Span = tuple[int, int]

_UNLIMITED_KW = 10**18
_CACHED_INTERVALS = 1000


@dataclass(frozen=True, eq=False)
class Period:
    """The steps that last for these intervals, and the periods or single intervals within it."""

    intervals: range
    curve: NetCurve
    parts: Sequence["Period | int"]

    def tree(self) -> Iterator["Period"]:
        yield self
        for part in self.parts:
            if isinstance(part, Period):
                yield from part.tree()

    def fills(self, export_kw: int) -> dict[str, int]:
        low, high = self.curve.price_range(export_kw)
        return self.curve.fills(low if low is not None else high or 0, export_kw)


class LongSteps:
    """A book's steps of several intervals, and how they clear.

    `periods` are the outermost ones. They have no interval in common.
    """

    def __init__(self, book: Book, markets: Mapping[int, Market]) -> None:
        steps = [step for step in book.steps if step.length > 1 and step.power_kw]
        self.zone = steps[0].zone if steps else ""
        by_period: defaultdict[range, list[Step]] = defaultdict(list)
        for step in steps:
            by_period[step.intervals].append(step)
        parts = _parts_of(range(1, book.intervals + 1), by_period)
        self.periods = [part for part in parts if isinstance(part, Period)]
        self._markets = markets
        self._coupled_prices = lru_cache(_CACHED_INTERVALS)(self._prices_by_injection)

    def exports(
        self, period: Period, injections: Injections, outer_kw: int = 0
    ) -> dict[Period, int]:
        """What this period's steps and those within it export for the greatest welfare."""
        export_kw = self._best_export(period, injections, outer_kw)
        found = {period: export_kw}
        for part in period.parts:
            if isinstance(part, Period):
                found |= self.exports(part, injections, outer_kw + export_kw)
        return found

    def _best_export(self, period: Period, injections: Injections, outer_kw: int) -> int:
        curve = period.curve

        def gain_of_one_more(export_kw: int) -> int:
            worth, _ = self._worth_of_parts(period, injections, outer_kw + export_kw)
            return worth - len(period.intervals) * (curve.price_range(export_kw)[1] or 0)

        exports = range(curve.exports[0], curve.exports[-1])
        least = exports.start + bisect_left(exports, True, key=lambda e: gain_of_one_more(e) <= 0)
        if least == exports.stop or gain_of_one_more(least):
            return least
        most = exports.start + bisect_left(exports, True, key=lambda e: gain_of_one_more(e) < 0)
        # These steps are at the price. They trade all that they can, ahead of shorter ones.
        price = curve.price_range(least)[1] or 0
        return min(max(curve.least_export(price) + curve.offered.get(price, 0), least), most)

    def _worth_of_parts(self, period: Period, injections: Injections, kw: int) -> Span:
        """The least and the most that the zone's prices in the period can add up to."""
        spans = [self._worth(part, injections, kw) for part in period.parts]
        return sum(low for low, _ in spans), sum(high for _, high in spans)

    def _worth(self, part: Period | int, injections: Injections, outer_kw: int) -> Span:
        if isinstance(part, Period):
            export_kw = self._best_export(part, injections, outer_kw)
            return _within(
                self._worth_of_parts(part, injections, outer_kw + export_kw), part, export_kw
            )
        market, by_zone = self._bottomless[part], injections[part]
        own_kw = by_zone[self.zone] + outer_kw
        if not market.capacities:
            low, high = market.curves[self.zone].price_range(-own_kw)
            return low or 0, high or 0
        others = tuple(each for each in by_zone.items() if each[0] != self.zone)
        return self._coupled_prices(part, others)(own_kw)

    def _prices_by_injection(
        self, interval: int, others: tuple[tuple[str, int], ...]
    ) -> Monotone[Span]:
        """The zone's valid prices for each injection. The bisections ask for thousands."""
        market = self._bottomless[interval]

        def prices_at(own_kw: int) -> Span:
            allocation = market.allocate({**dict(others), self.zone: own_kw})
            assert allocation is not None
            valid = price_ranges(market, allocation, set())[self.zone]
            return valid.low, valid.high

        return Monotone(prices_at)

    @cached_property
    def _bottomless(self) -> dict[int, Market]:
        """Markets that take any injection, at a price so bad that it is only ever a last resort."""
        intervals = [interval for period in self.periods for interval in period.intervals]
        return {interval: _without_limits(self._markets[interval]) for interval in intervals}

    def price_conditions(
        self, outermost: Period, exports: Mapping[Period, int], ranges: dict[Place, PriceRange]
    ) -> list[Stake] | None:
        """What the prices must allow for, as stakes that must not lose. It narrows `ranges` too.

        Where an interval's steps have run out, no price on the scale may be bad enough to keep an
        unfilled step out of the money. Such a step is then rejected paradoxically, as a block is.
        """
        for may_reject in False, True:
            spans: dict[Period | int, Span] = {}
            if self._gather(outermost, exports, ranges, may_reject, spans):
                self._narrow(outermost, spans[outermost], spans, ranges)
                return [
                    stake for period in outermost.tree() for stake in self._stakes(period, spans)
                ]
        return None

    def without_losers(
        self, outermost: Period, exports: Mapping[Period, int], ranges: Mapping[Place, PriceRange]
    ) -> Period | None:
        """The period without the filled steps that lose at any valid prices, if it has such."""
        losers = set()
        for period in outermost.tree():
            own = [ranges[self.zone, interval] for interval in period.intervals]
            best = {Side.SELL: sum(e.high for e in own), Side.BUY: sum(e.low for e in own)}
            fills = period.fills(exports[period])
            losers |= {
                (period, step.side, step.price_cents)
                for step in period.curve.steps
                if fills[step.order_id]
                and step.side.sign * (best[step.side] - len(own) * step.price_cents) < 0
            }

        def rest_of(period: Period) -> Period:
            steps = [s for s in period.curve.steps if (period, s.side, s.price_cents) not in losers]
            parts = [rest_of(part) if isinstance(part, Period) else part for part in period.parts]
            return Period(period.intervals, NetCurve(steps), parts)

        return rest_of(outermost) if losers else None

    def _gather(
        self,
        period: Period,
        exports: Mapping[Period, int],
        ranges: Mapping[Place, PriceRange],
        may_reject: bool,
        spans: dict[Period | int, Span],
    ) -> bool:
        """Put each part's valid sums of prices into `spans`. False if one has none."""
        for part in period.parts:
            if isinstance(part, int):
                spans[part] = ranges[self.zone, part].low, ranges[self.zone, part].high
            elif not self._gather(part, exports, ranges, may_reject, spans):
                return False
        low, high = (sum(spans[part][end] for part in period.parts) for end in (0, 1))
        limit = _without_loss if may_reject else _within
        spans[period] = low, high = limit((low, high), period, exports[period])
        return low <= high

    def _narrow(
        self,
        period: Period,
        span: Span,
        spans: Mapping[Period | int, Span],
        ranges: dict[Place, PriceRange],
        mean: int | None = None,
    ) -> None:
        """Narrow each interval's range to what the period's span leaves it.

        Where a step at the price fixes the period's `mean`, each interval starts from that.
        """
        if span[0] == span[1]:
            mean = divide(span[0], len(period.intervals))
        lows, highs = (sum(spans[part][end] for part in period.parts) for end in (0, 1))
        for part in period.parts:
            low, high = spans[part]
            low, high = max(low, span[0] - (highs - high)), min(high, span[1] - (lows - low))
            if isinstance(part, Period):
                self._narrow(part, (low, high), spans, ranges, mean)
                continue
            valid = ranges[self.zone, part]
            usual = valid.middle if valid.declared else divide(low + high, 2)
            middle = min(max(usual if mean is None else mean, low), high)
            ranges[self.zone, part] = replace(valid, low=low, high=high, middle=middle)

    def _stakes(self, period: Period, spans: Mapping[Period | int, Span]) -> Iterator[Stake]:
        places, (low, high) = [(self.zone, each) for each in period.intervals], spans[period]
        yield Stake(dict.fromkeys(places, 1), low)
        yield Stake(dict.fromkeys(places, -1), -high)


def _parts_of(whole: range, steps: Mapping[range, list[Step]]) -> list[Period | int]:
    """The longest periods within some intervals, and the intervals that lie in none."""
    parts: list[Period | int] = []
    first = whole.start
    while first < whole.stop:
        starting = [each for each in steps if each.start == first and each.stop <= whole.stop]
        if (longest := max(starting, key=len, default=None)) is None:
            parts.append(first)
            first += 1
            continue
        shorter = {each: own for each, own in steps.items() if len(each) < len(longest)}
        parts.append(Period(longest, NetCurve(steps[longest]), _parts_of(longest, shorter)))
        first = longest.stop
    return parts


def _within(span: Span, period: Period, export_kw: int) -> Span:
    """The sums of prices at which the period's steps want just this export."""
    return _cut(span, len(period.intervals), *period.curve.price_range(export_kw))


def _without_loss(span: Span, period: Period, export_kw: int) -> Span:
    """The sums of prices at which none of its filled steps loses."""
    fills = period.fills(export_kw)
    filled = [step for step in period.curve.steps if fills[step.order_id]]
    low = max((step.price_cents for step in filled if step.side is Side.SELL), default=None)
    high = min((step.price_cents for step in filled if step.side is Side.BUY), default=None)
    return _cut(span, len(period.intervals), low, high)


def _cut(span: Span, count: int, low: int | None, high: int | None) -> Span:
    return (
        span[0] if low is None else max(span[0], count * low),
        span[1] if high is None else min(span[1], count * high),
    )


def _without_limits(market: Market) -> Market:
    # No kW in one interval is worth more than the whole scale in all the others of its hour.
    worst = 16 * (abs(market.scale.floor_cents) + abs(market.scale.cap_cents) + 1)
    curves = {
        zone: NetCurve(
            [*curve.steps, *(Step("", zone, s, 0, s.sign * worst, _UNLIMITED_KW) for s in Side)]
        )
        for zone, curve in market.curves.items()
    }
    return Market(curves, market.capacities, Scale(-worst, worst, -worst, worst))
