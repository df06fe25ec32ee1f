"""What balancing energy is paid, and how it moves positions."""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction

from schemas.messages.balancing import WHOLE_SHARE, BalancingEnergy, BalancingTrade
from schemas.rulebooks.sections import SettlementRules
from schemas.series import Series
from schemas.units import exact_value, rounded, value_of


def payment(trade: BalancingTrade, rules: SettlementRules) -> int:
    """What the provider receives, in cents (ANRE 283/2020, points 662-668)."""
    energy_wh = trade.direction.sign * trade.counted_wh
    if not trade.band_wh:
        return value_of(trade.price_cents, energy_wh)
    band = rules.band_factor / 2 * exact_value(trade.price_cents, trade.band_wh)
    return rounded(exact_value(trade.price_cents, energy_wh) + band)


def delivered_by_party(balancing: Iterable[BalancingEnergy], count: int) -> dict[str, Series]:
    """All delivered energy moves the contracted position, congestion too (point 572)."""
    moved: defaultdict[str, list[int]] = defaultdict(lambda: [0] * count)
    for unit in balancing:
        for trade in unit.trades:
            moved_wh = trade.direction.sign * trade.counted_wh
            moved[unit.party_of(trade)][trade.interval - 1] += moved_wh
    return {party: tuple(series) for party, series in moved.items()}


def share_of(trade: BalancingTrade) -> Fraction | int:
    """The part of a trade that served balancing and not congestion (point 679)."""
    whole, rest = divmod(trade.balancing_share_ppm, WHOLE_SHARE)
    return Fraction(trade.balancing_share_ppm, WHOLE_SHARE) if rest else whole
