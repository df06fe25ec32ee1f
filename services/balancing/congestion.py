"""What a congestion changed, found by selecting once with it and once without."""

from collections import Counter
from fractions import Fraction

from schemas.messages.balancing import WHOLE_SHARE, Notional, Purpose
from schemas.messages.dispatch import Congestion
from schemas.messages.terms import Direction, Product
from schemas.rulebooks.sections import BalancingRules
from schemas.units import rounded
from services.balancing.orders import Orders
from services.balancing.pairs import Selection, Slice, within
from services.balancing.periods import Slot
from services.balancing.selection import Allowed


def allowed_by(congestion: Congestion | None) -> Allowed | None:
    if congestion is None:
        return None
    excluded, only = set(congestion.excluded_units), set(congestion.only_units)
    return lambda unit: unit not in excluded and (not only or unit in only)


def order_deviation(
    orders: Orders,
    slot: Slot,
    product: Product,
    direction: Direction,
    taken: Selection,
    free: Selection,
    congestion: Congestion,
    rules: BalancingRules,
) -> None:
    """What both selections hold is balancing. The rest is marked (ANRE 283/2020, point 382)."""
    instead = taken - free
    best_first = sorted(
        (free - taken).items(), key=lambda s: (direction.sign * s[0].price_cents, s)
    )
    matched = within((Slice(*each) for each in best_first), instead.total())
    displaced = Counter({each.pair: each.power_kw for each in matched})
    purpose, kind = Purpose.REPLACING, Notional.CANCELLED
    if congestion.only_units:
        purpose, kind = Purpose.CONGESTION, Notional.VIRTUAL
    for pair, power_kw in taken.items():
        if shared_kw := power_kw - instead[pair]:
            orders.activate(slot, product, direction, pair, shared_kw)
        if instead[pair]:
            by_price = rules.pricing == "pay_as_bid"
            share_ppm = balancing_share(pair.price_cents, displaced, direction) if by_price else 0
            orders.activate(slot, product, direction, pair, instead[pair], purpose, share_ppm)
    orders.note(slot, product, direction, kind, displaced)


def balancing_share(price_cents: int, displaced: Selection, direction: Direction) -> int:
    """The ratio of the mean price that was displaced and the trade's own (points 679 and 680).

    Upward, balancing then bears just what it would have cost without the congestion.
    """
    if not displaced:
        return WHOLE_SHARE
    mean = Fraction(sum(pair.price_cents * kw for pair, kw in displaced.items()), displaced.total())
    if direction.sign * (price_cents - mean) <= 0:
        return WHOLE_SHARE
    low, high = sorted((mean, Fraction(price_cents)))
    return rounded(WHOLE_SHARE * low / high) if low > 0 else 0
