"""How much of the ordered energy the meters show (ANRE 283/2020, points 586-592)."""

from collections.abc import Iterator, Sequence

from schemas.messages.balancing import BalancingTrade
from schemas.messages.terms import Direction


def delivered(trades: Sequence[BalancingTrade], deviation_wh: int) -> Iterator[BalancingTrade]:
    """Share a unit's deviation from its schedule among its trades of one interval.

    Where it was sent both ways, the meter shows only the net: the smaller way counts as
    delivered. Within a direction, the trade that is best for the operator is served first.
    """
    ordered = {way: sum(t.ordered_wh for t in trades if t.direction is way) for way in Direction}
    for way in Direction:
        opposite_wh = sum(ordered.values()) - ordered[way]
        is_smaller = (ordered[way], way.sign) < (opposite_wh, -way.sign)
        left_wh = ordered[way] if is_smaller else max(0, way.sign * deviation_wh + opposite_wh)
        own = [trade for trade in trades if trade.direction is way]
        for trade in sorted(own, key=lambda trade: trade.direction.sign * trade.price_cents):
            delivered_wh = min(left_wh, trade.ordered_wh)
            left_wh -= delivered_wh
            yield trade.but(delivered_wh=delivered_wh)
