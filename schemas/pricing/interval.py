"""What either pricing method says about an interval."""

from dataclasses import dataclass
from fractions import Fraction

Exact = Fraction | int


@dataclass(frozen=True)
class IntervalPrices:
    """An interval's imbalance prices, and what balancing it cost.

    `system_wh` is positive when the system is long. Cost and revenue leave congestion out.
    """

    deficit_cents: int
    surplus_cents: int
    system_wh: Exact
    cost_cents: Exact
    revenue_cents: Exact
    congestion_cents: Exact
