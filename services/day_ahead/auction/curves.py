"""Steps added up by price (ANRE 283/2020, points 115-119)."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate
from operator import add, mul, sub

from schemas.messages.terms import Side
from schemas.units import share_out
from services.day_ahead.auction.book import Book, Place, Step


class NetCurve:
    """What one place's steps export as the price rises: its supply less its demand.

    Passing a price adds to the export both what is offered there, which starts to sell, and what
    is wanted there, which stops buying. `exports[n]` is the export just below `prices[n]`, and
    the last one the export above them all.
    """

    def __init__(self, steps: Sequence[Step]) -> None:
        self.steps = steps
        self.offered = _power_by_price(steps, Side.SELL)
        self.wanted = _power_by_price(steps, Side.BUY)
        self.prices = sorted(self.offered.keys() | self.wanted.keys())
        offered = [self.offered.get(price, 0) for price in self.prices]
        wanted = [self.wanted.get(price, 0) for price in self.prices]
        rises = list(map(add, offered, wanted))
        self.exports = list(accumulate(rises, initial=-sum(wanted)))
        value_of_all_demand = sum(map(mul, self.prices, wanted))
        costs = map(mul, self.prices, rises)
        self._welfares = list(accumulate(costs, sub, initial=value_of_all_demand))

    def least_export(self, price: int) -> int:
        return self.exports[bisect_left(self.prices, price)]

    def most_export(self, price: int) -> int:
        return self.exports[bisect_right(self.prices, price)]

    def welfare(self, export_kw: int) -> int:
        """Value bought less cost sold at this export, in cents per MWh times kW."""
        passed = bisect_right(self.exports, export_kw) - 1
        beyond = export_kw - self.exports[passed]
        return self._welfares[passed] - (beyond * self.prices[passed] if beyond else 0)

    def price_range(self, export_kw: int) -> tuple[int | None, int | None]:
        """The lowest and highest price that give this export; None where no step sets a limit."""
        below = bisect_left(self.exports, export_kw) - 1
        above = bisect_right(self.exports, export_kw) - 1
        return (
            self.prices[below] if below >= 0 else None,
            self.prices[above] if above < len(self.prices) else None,
        )

    def trades(self, export_kw: int) -> bool:
        """Whether any step is filled at this export."""
        if export_kw:
            return True
        return bool(self.offered and self.wanted) and min(self.offered) <= max(self.wanted)

    def fills(self, price: int, export_kw: int) -> dict[str, int]:
        """Each step's fill (ANRE 283/2020, point 127; OPCOM day-ahead procedure, 6.4.2)."""
        fills: dict[str, int] = {}
        at_price: dict[Side, dict[str, int]] = {Side.SELL: {}, Side.BUY: {}}
        sell = Side.SELL
        for step in self.steps:
            if step.price_cents == price:
                at_price[step.side][step.order_id] = step.power_kw
            else:
                in_the_money = (step.price_cents < price) == (step.side is sell)
                fills[step.order_id] = step.power_kw if in_the_money else 0
        sold, bought = largest_volumes(
            export_kw - self.least_export(price),
            self.offered.get(price, 0),
            self.wanted.get(price, 0),
        )
        fills |= share_out(sold, at_price[Side.SELL])
        fills |= share_out(bought, at_price[Side.BUY])
        return fills


def largest_volumes(short_kw: int, offered_kw: int, wanted_kw: int) -> tuple[int, int]:
    """What is sold and bought at the price itself (OPCOM day-ahead procedure, 6.4.2 i).

    `short_kw` would be missing if every buyer at the price were served and no seller were.
    Buyers go without only once the sellers have run out.
    """
    sold = min(short_kw, offered_kw)
    return sold, wanted_kw - (short_kw - sold)


def net_curves(book: Book) -> dict[Place, NetCurve]:
    return {place: NetCurve(steps) for place, steps in _steps_by_place(book).items()}


@dataclass(frozen=True, slots=True)
class Curves:
    """(price in cents, cumulative kW) in merit order: supply rising, demand falling."""

    supply: Sequence[tuple[int, int]]
    demand: Sequence[tuple[int, int]]


def aggregate_curves(book: Book) -> dict[Place, Curves]:
    """The curves to publish. They name no order and hold no block (ANRE 283/2020, point 119)."""
    return {
        place: Curves(_cumulative(steps, Side.SELL), _cumulative(steps, Side.BUY))
        for place, steps in _steps_by_place(book, with_long_steps=True).items()
    }


def _cumulative(steps: Iterable[Step], side: Side) -> list[tuple[int, int]]:
    power = _power_by_price(steps, side)
    prices = sorted(power, reverse=side is Side.BUY)
    return list(zip(prices, accumulate(power[price] for price in prices), strict=True))


def _steps_by_place(book: Book, *, with_long_steps: bool = False) -> dict[Place, list[Step]]:
    steps: dict[Place, list[Step]] = {place: [] for place in book.places}
    for step in book.steps:
        if step.length == 1:
            steps[step.zone, step.interval].append(step)
        elif with_long_steps:
            for interval in step.intervals:
                steps[step.zone, interval].append(step)
    return steps


def _power_by_price(steps: Iterable[Step], side: Side) -> dict[int, int]:
    power: dict[int, int] = {}
    for step in steps:
        if step.side is side and step.power_kw:
            power[step.price_cents] = power.get(step.price_cents, 0) + step.power_kw
    return power
