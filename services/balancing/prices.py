"""The prices that depend on all that was selected in an interval."""

from collections.abc import Iterable, Mapping

from schemas.messages.balancing import BalancingEnergy, Notional, Purpose
from schemas.messages.terms import Direction, Product
from schemas.units import divide


def band_prices(edges: Mapping[str, tuple[int, int]]) -> dict[str, dict[Direction, int]]:
    """Each unit's aFRR prices, from its highest price up and its lowest price down.

    ANRE 283/2020, points 388-390.
    """
    spread = max(up - down for up, down in edges.values())
    prices = {}
    for unit, (up, down) in edges.items():
        twice_middle = max(up + down, spread)  # The downward price is never negative.
        prices[unit] = {way: divide(twice_middle + way.sign * spread, 2) for way in Direction}
    return prices


def at_marginal_spread(units: Iterable[BalancingEnergy], interval: int) -> list[BalancingEnergy]:
    """The units that have a band in the interval, with its prices."""
    banded, edges = [], {}
    for unit in units:
        band = [t for t in unit.trades if t.interval == interval and t.product is Product.AFRR]
        if band:
            banded.append(unit)
            edges[unit.unit] = (
                max(t.offer_price_cents for t in band if t.direction is Direction.UP),
                min(t.offer_price_cents for t in band if t.direction is Direction.DOWN),
            )
    prices = band_prices(edges) if edges else {}
    return [
        unit.but(
            trades=tuple(
                trade.but(price_cents=prices[unit.unit][trade.direction])
                if trade.interval == interval and trade.product is Product.AFRR
                else trade
                for trade in unit.trades
            )
        )
        for unit in banded
    ]


def at_marginal_price(
    units: list[BalancingEnergy], interval: int, product: Product, direction: Direction
) -> list[BalancingEnergy]:
    """The units whose prices change when all of a product is paid its worst one.

    A cancelled trade helps to set that price, and a virtual one has the price that it would have
    set. What a congestion called for keeps its own (OPCOM imbalance procedure, 9.1.1 and 9.2.1).
    """
    place, worst = (interval, product, direction), max if direction is Direction.UP else min
    offered: list[int] = []
    virtual: list[int] = []
    for unit in units:
        offered += [
            t.offer_price_cents
            for t in unit.trades
            if (t.interval, t.product, t.direction) == place and t.purpose is Purpose.BALANCING
        ]
        for each in unit.notional:
            if (each.interval, each.product, each.direction) == place:
                (virtual if each.kind is Notional.VIRTUAL else offered).append(
                    each.offer_price_cents
                )
    marginal, redone = worst(offered, default=0), worst(offered + virtual, default=0)
    changed = []
    for unit in units:
        trades = tuple(
            t.but(price_cents=marginal)
            if (t.interval, t.product, t.direction) == place and t.purpose is Purpose.BALANCING
            else t
            for t in unit.trades
        )
        notional = tuple(
            each.but(price_cents=redone if each.kind is Notional.VIRTUAL else marginal)
            if (each.interval, each.product, each.direction) == place
            else each
            for each in unit.notional
        )
        if (trades, notional) != (unit.trades, unit.notional):
            changed.append(unit.but(trades=trades, notional=notional))
    return changed
