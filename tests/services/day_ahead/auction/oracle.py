"""The auction by exhaustion: every set of blocks, every flow and every price of a tiny book."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import combinations, product

from schemas.messages.terms import Side
from services.day_ahead.auction import Block, Book, Place, Step

Prices = dict[Place, int]


@dataclass
class Equilibria:
    """All the ways in which the steps can clear around some blocks."""

    welfare: int
    largest_sale: int
    prices: list[Prices]


class Oracle:
    def __init__(self, book: Book) -> None:
        self.book = book
        self.limits = {(c.from_zone, c.to_zone, c.interval): c.power_kw for c in book.capacities}
        self.interval = cache(self._interval)
        self.zone = cache(self._zone)

    def best_welfare(self, allow_losses: bool = False) -> int:
        found = []
        for size in range(len(self.book.blocks) + 1):
            for blocks in combinations(self.book.blocks, size):
                names = {None, *(block.order_id for block in blocks)}
                if all(block.parent in names for block in blocks):
                    day = self.day(list(blocks))
                    if any(allow_losses or none_loses(list(blocks), p) for p in day.prices):
                        found.append(day.welfare)
        return max(found)

    def day(self, blocks: list[Block]) -> Equilibria:
        intervals = []
        for at in range(1, self.book.intervals + 1):
            injections = tuple(
                sum(b.side.sign * b.power_kw.get(at, 0) for b in blocks if b.zone == zone)
                for zone in self.book.zones
            )
            intervals.append(self.interval(at, injections))
        cost = sum(b.side.sign * b.price_cents * sum(b.power_kw.values()) for b in blocks)
        prices = [
            {place: price for part in parts for place, price in part.items()}
            for parts in product(*(interval.prices for interval in intervals))
        ]
        welfare = sum(interval.welfare for interval in intervals) - cost
        return Equilibria(welfare, sum(interval.largest_sale for interval in intervals), prices)

    def _interval(self, at: int, injections: tuple[int, ...]) -> Equilibria:
        zones, found = self.book.zones, Equilibria(0, 0, [])
        for flows in self._flows(at):
            exports = {zone: -power for zone, power in zip(zones, injections, strict=True)}
            for (source, sink), flow in flows.items():
                exports[source] += flow
                exports[sink] -= flow
            for choice in product(*(self.zone(zone, at, exports[zone]) for zone in zones)):
                prices = {(zone, at): part[0] for zone, part in zip(zones, choice, strict=True)}
                if self._lines_agree(at, flows, prices):
                    found.welfare = sum(part[1] for part in choice)
                    found.largest_sale = max(found.largest_sale, sum(part[2] for part in choice))
                    if prices not in found.prices:
                        found.prices.append(prices)
        return found

    def _flows(self, at: int) -> Iterator[dict[tuple[str, str], int]]:
        borders = list(combinations(self.book.zones, 2))
        ranges = [range(-self.limits[b, a, at], self.limits[a, b, at] + 1) for a, b in borders]
        return (dict(zip(borders, flows, strict=True)) for flows in product(*ranges))

    def _lines_agree(self, at: int, flows: dict[tuple[str, str], int], prices: Prices) -> bool:
        return all(
            (prices[a, at] >= prices[b, at] or flow == self.limits[a, b, at])
            and (prices[a, at] <= prices[b, at] or flow == -self.limits[b, a, at])
            for (a, b), flow in flows.items()
        )

    def _zone(self, zone: str, at: int, export: int) -> list[tuple[int, int, int]]:
        """(price, welfare, kW sold) for each way in which the zone's steps can export this."""
        steps = [step for step in self.book.steps if (step.zone, step.interval) == (zone, at)]
        offers, bids = kilowatts(steps, Side.SELL), kilowatts(steps, Side.BUY)
        return [
            (price, sum(bids[: sold - export]) - sum(offers[:sold]), sold)
            for price in range(self.book.scale.floor_cents, self.book.scale.cap_cents + 1)
            for sold in range(sum(p < price for p in offers), sum(p <= price for p in offers) + 1)
            if sum(p > price for p in bids) <= sold - export <= sum(p >= price for p in bids)
        ]


def kilowatts(steps: list[Step], side: Side) -> list[int]:
    """The price of each single kW, in merit order."""
    prices = [step.price_cents for step in steps if step.side is side for _ in range(step.power_kw)]
    return sorted(prices, reverse=side is Side.BUY)


def none_loses(blocks: list[Block], prices: Prices) -> bool:
    def with_descendants(block: Block) -> int:
        own = sum(
            block.side.sign * power * (prices[block.zone, at] - block.price_cents)
            for at, power in block.power_kw.items()
        )
        return own + sum(with_descendants(b) for b in blocks if b.parent == block.order_id)

    return all(with_descendants(block) >= 0 for block in blocks)
