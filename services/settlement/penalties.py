"""Penalties for frequency restoration energy that was ordered and not delivered."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from schemas.messages.balancing import BalancingEnergy, BalancingTrade
from schemas.messages.terms import Direction, Product
from schemas.rulebooks.sections import SettlementRules
from schemas.units import exact_value, rounded


def penalties(balancing: Iterable[BalancingEnergy], rules: SettlementRules) -> Counter[str]:
    """What each provider pays for one day, in cents (ANRE 283/2020, points 671 and 672)."""
    own: defaultdict[tuple[str, int, Direction], list[BalancingTrade]] = defaultdict(list)
    highest: dict[tuple[int, Direction], int] = {}
    for unit in balancing:
        for trade in unit.trades:
            if trade.product is not Product.RR:
                place = trade.interval, trade.direction
                own[unit.provider, *place].append(trade)
                highest[place] = max(highest.get(place, trade.price_cents), trade.price_cents)
    owed: Counter[str] = Counter()
    for (provider, interval, direction), trades in own.items():
        missing_wh = sum(trade.ordered_wh - trade.counted_wh for trade in trades)
        margin = highest[interval, direction] - min(trade.price_cents for trade in trades)
        factor = rules.penalty_up if direction is Direction.UP else rules.penalty_down
        owed[provider] += rounded(factor * exact_value(margin, missing_wh))
    return owed
