"""One price for a deficit and another for a surplus (ANRE 283/2020, points 683-693)."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from schemas.arrays import Matrix
from schemas.messages.balancing import BalancingTrade
from schemas.messages.settlement_input import DayInput
from schemas.messages.terms import Direction, Product
from schemas.pricing.balancing import payment, share_of
from schemas.pricing.interval import Exact, IntervalPrices
from schemas.rulebooks.sections import SettlementRules
from schemas.units import WH_PER_MWH, rounded

Spread = Mapping[Direction, Fraction]
"""The month's aFRR money divided by its number of intervals."""


@dataclass
class Activated:
    """An interval's balancing in one direction: a cost upward, a revenue downward."""

    money_cents: Exact = 0
    energy_wh: Exact = 0
    congestion_cents: Exact = 0
    has_manual_energy: bool = False

    @property
    def average_price(self) -> Fraction:
        return Fraction(self.money_cents * WH_PER_MWH) / self.energy_wh


@dataclass(frozen=True)
class DualPrices(IntervalPrices):
    day_ahead_cents: int
    corrected_surplus_cents: int
    upward: Activated
    downward: Activated


def automatic_money(trades: Iterable[BalancingTrade], rules: SettlementRules) -> Counter[Direction]:
    """The cost of upward aFRR and the revenue of downward, which a month spreads evenly."""
    money: Counter[Direction] = Counter()
    for trade in trades:
        if trade.product is Product.AFRR:
            money[trade.direction] += trade.direction.sign * payment(trade, rules)
    return money


def activated(
    day: DayInput, spread: Spread, rules: SettlementRules
) -> list[dict[Direction, Activated]]:
    """R_C, q_C, R_R and q_R of each interval of a day (points 683 and 684)."""
    intervals = [
        {way: Activated(spread[way]) for way in Direction} for _ in day.day_ahead_price_cents
    ]
    for unit in day.balancing:
        for trade in unit.trades:
            total, share = intervals[trade.interval - 1][trade.direction], share_of(trade)
            total.energy_wh += share * trade.counted_wh
            if trade.product is not Product.AFRR:
                money_cents = trade.direction.sign * payment(trade, rules)
                total.money_cents += share * money_cents
                total.congestion_cents += (1 - share) * money_cents
                total.has_manual_energy |= bool(share and trade.counted_wh)
    for ways, cost_cents in zip(intervals, day.system.other_cost_cents, strict=False):
        # Technological flows count once: as a cost upward, or as a revenue downward.
        ways[Direction.UP if cost_cents > 0 else Direction.DOWN].money_cents += abs(cost_cents)
    return intervals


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


def dual_prices(day: DayInput, spread: Spread, rules: SettlementRules) -> list[DualPrices]:
    prices = []
    for day_ahead, ways in zip(
        day.day_ahead_price_cents, activated(day, spread, rules), strict=True
    ):
        upward, downward = ways[Direction.UP], ways[Direction.DOWN]
        prices.append(
            DualPrices(
                deficit_cents=deficit_price(upward, day_ahead, rules),
                surplus_cents=surplus_price(downward, day_ahead, rules),
                system_wh=downward.energy_wh - upward.energy_wh,
                cost_cents=upward.money_cents,
                revenue_cents=downward.money_cents,
                congestion_cents=upward.congestion_cents - downward.congestion_cents,
                day_ahead_cents=day_ahead,
                corrected_surplus_cents=rounded(day_ahead * rules.surplus_correction),
                upward=upward,
                downward=downward,
            )
        )
    return prices


def beyond_control(imbalance_wh: Matrix, contracted_wh: Matrix, rules: SettlementRules) -> Matrix:
    """Whether each surplus is so large that all of it gets the corrected price (point 691.3)."""
    limit = rules.surplus_control
    surplus, position = imbalance_wh.astype(object), abs(contracted_wh).astype(object)
    return np.asarray(surplus * limit.denominator > position * limit.numerator, bool)
