"""Penalties for frequency restoration energy that was ordered and not delivered."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from schemas.messages.balancing import BalancingEnergy, BalancingTrade
from schemas.messages.terms import Direction, Product
from schemas.rulebooks.sections import SettlementRules
from schemas.units import exact_value, rounded


class Shortfall(NamedTuple):
    """Energy that a provider was ordered in one interval and direction, and did not deliver.

    `highest_cents` is the highest price of anyone's trades, and `lowest_cents` of its own.
    """

    provider: str
    interval: int
    direction: Direction
    trades: list[BalancingTrade]
    missing_wh: int
    highest_cents: int
    lowest_cents: int
    factor: Fraction

    @property
    def penalty_cents(self) -> int:
        """What the provider pays for it (ANRE 283/2020, points 671 and 672)."""
        margin = self.highest_cents - self.lowest_cents
        return rounded(self.factor * exact_value(margin, self.missing_wh))


def shortfalls(balancing: Iterable[BalancingEnergy], rules: SettlementRules) -> Iterator[Shortfall]:
    own: defaultdict[tuple[str, int, Direction], list[BalancingTrade]] = defaultdict(list)
    highest: dict[tuple[int, Direction], int] = {}
    for unit in balancing:
        for trade in unit.trades:
            if trade.product is not Product.RR:
                place = trade.interval, trade.direction
                own[unit.provider, *place].append(trade)
                highest[place] = max(highest.get(place, trade.price_cents), trade.price_cents)
    for (provider, interval, direction), trades in own.items():
        if missing_wh := sum(trade.ordered_wh - trade.counted_wh for trade in trades):
            prices = highest[interval, direction], min(trade.price_cents for trade in trades)
            factor = rules.penalty_up if direction is Direction.UP else rules.penalty_down
            yield Shortfall(provider, interval, direction, trades, missing_wh, *prices, factor)
