"""One price for a deficit and another for a surplus (ANRE 283/2020, points 683-693)."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from schemas.messages.balancing import BalancingEnergy, BalancingTrade
from schemas.messages.terms import Direction, Product
from schemas.pricing.balancing import payment, share_of
from schemas.rulebooks.sections import SettlementRules
from schemas.units import WH_PER_MWH, rounded, value_of


@dataclass
class Activated:
    """An interval's balancing in one direction: a cost upward, a revenue downward."""

    money_cents: Fraction | int = 0
    energy_wh: Fraction | int = 0
    has_manual_energy: bool = False

    @property
    def average_price(self) -> Fraction:
        return Fraction(self.money_cents * WH_PER_MWH) / self.energy_wh


@dataclass(frozen=True)
class IntervalPrices:
    deficit_cents: int
    surplus_cents: int
    corrected_surplus_cents: int
    net_upward_wh: Fraction | int


def automatic_money(trades: Iterable[BalancingTrade], rules: SettlementRules) -> Counter[Direction]:
    """The cost of upward aFRR and the revenue of downward, which a month spreads evenly."""
    money: Counter[Direction] = Counter()
    for trade in trades:
        if trade.product is Product.AFRR:
            money[trade.direction] += trade.direction.sign * payment(trade, rules)
    return money


def activated(
    balancing: Iterable[BalancingEnergy],
    count: int,
    spread: dict[Direction, Fraction],
    rules: SettlementRules,
) -> list[dict[Direction, Activated]]:
    """R_C, q_C, R_R and q_R of each interval of a day (points 683 and 684)."""
    day = [{way: Activated(spread[way]) for way in Direction} for _ in range(count)]
    for unit in balancing:
        for trade in unit.trades:
            total, share = day[trade.interval - 1][trade.direction], share_of(trade)
            total.energy_wh += share * trade.counted_wh
            if trade.product is not Product.AFRR and share and trade.counted_wh:
                total.money_cents += share * trade.direction.sign * payment(trade, rules)
                total.has_manual_energy = True
    return day


def deficit_price(upward: Activated, day_ahead: int, rules: SettlementRules) -> int:
    """What a short party pays per MWh (point 690)."""
    if not upward.has_manual_energy:
        return rounded(day_ahead * rules.deficit_factor)
    return rounded(min(upward.average_price, day_ahead * rules.deficit_cap))


def surplus_price(downward: Activated, day_ahead: int, rules: SettlementRules) -> int:
    """What a long party receives per MWh (point 691)."""
    if not downward.has_manual_energy:
        return rounded(day_ahead * rules.surplus_factor)
    floor, cap = day_ahead * rules.surplus_floor, day_ahead * rules.surplus_cap
    return rounded(min(max(downward.average_price, floor), cap))


def day_prices(
    day_ahead: Sequence[int],
    balancing: Iterable[BalancingEnergy],
    spread: dict[Direction, Fraction],
    rules: SettlementRules,
) -> list[IntervalPrices]:
    """`spread` is the month's aFRR money divided by its number of intervals."""
    intervals = activated(balancing, len(day_ahead), spread, rules)
    return [
        IntervalPrices(
            deficit_price(ways[Direction.UP], price, rules),
            surplus_price(ways[Direction.DOWN], price, rules),
            rounded(price * rules.surplus_correction),
            ways[Direction.UP].energy_wh - ways[Direction.DOWN].energy_wh,
        )
        for price, ways in zip(day_ahead, intervals, strict=True)
    ]


def imbalance_amount(
    imbalance_wh: int, contracted_wh: int, prices: IntervalPrices, rules: SettlementRules
) -> int:
    """What the party receives (point 693). A surplus past the limit is all paid less (691.4)."""
    if imbalance_wh <= 0:
        return value_of(prices.deficit_cents, imbalance_wh)
    limit = rules.surplus_control
    within = imbalance_wh * limit.denominator <= limit.numerator * abs(contracted_wh)
    return value_of(
        prices.surplus_cents if within else prices.corrected_surplus_cents, imbalance_wh
    )
