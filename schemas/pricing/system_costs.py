"""What balancing cost in an interval under a single price (OPCOM imbalance procedure, 6, 7, 9)."""

from dataclasses import dataclass, field
from fractions import Fraction

from schemas.messages.balancing import BalancingTrade, Purpose
from schemas.messages.settlement_input import DayInput
from schemas.messages.terms import Direction
from schemas.pricing.balancing import share_of
from schemas.pricing.interval import Exact
from schemas.units import value_of


@dataclass
class Delivered:
    """An interval's delivered trades in one direction. Only balancing enters the average."""

    energy_wh: int = 0
    money_cents: int = 0
    congestion_cents: Exact = 0
    balancing_wh: Exact = 0
    price_times_wh: Exact = 0
    prices: list[int] = field(default_factory=list)

    @property
    def average(self) -> Fraction | None:
        """The price weighted by energy, or None without any (sections 7.1 and 7.2)."""
        return Fraction(self.price_times_wh, self.balancing_wh) if self.balancing_wh else None

    def add(self, trade: BalancingTrade) -> None:
        energy_wh, money_cents = trade.counted_wh, value_of(trade.price_cents, trade.counted_wh)
        share = share_of(trade) if trade.purpose is Purpose.BALANCING else 0
        self.energy_wh += trade.physical_wh
        self.money_cents += money_cents
        self.congestion_cents += (1 - share) * money_cents
        self.balancing_wh += share * energy_wh
        self.price_times_wh += share * energy_wh * trade.price_cents
        self.prices.append(trade.price_cents)


@dataclass
class SystemInterval:
    up: Delivered
    down: Delivered
    other_export_wh: int
    other_cost_cents: int
    penalties_cents: int
    trial_cents: int = 0

    @property
    def imbalance_wh(self) -> int:
        """The system's imbalance, positive when it is long (section 6)."""
        return self.down.energy_wh - self.up.energy_wh + self.other_export_wh

    @property
    def congestion_cents(self) -> Exact:
        """What congestion cost, never below zero (section 9.4)."""
        return max(0, self.up.congestion_cents - self.down.congestion_cents)

    @property
    def cost_cents(self) -> Exact:
        """What balancing cost (section 9.1)."""
        others = max(0, self.other_cost_cents) + self.trial_cents
        return self.up.money_cents + others - self.congestion_cents

    @property
    def revenue_cents(self) -> int:
        """What balancing brought in (section 9.2)."""
        return self.down.money_cents + max(0, -self.other_cost_cents)

    @property
    def effective_cents(self) -> Exact:
        """The cost less the revenue (section 9.3)."""
        return self.cost_cents - self.revenue_cents


def system_intervals(day: DayInput, count: int) -> list[SystemInterval]:
    figures, nothing = day.system, (0,) * count
    intervals = [
        SystemInterval(Delivered(), Delivered(), *values)
        for values in zip(
            figures.other_export_wh or nothing,
            figures.other_cost_cents or nothing,
            figures.penalties_cents or nothing,
            strict=True,
        )
    ]

    def side(interval: int, direction: Direction) -> Delivered:
        return (
            intervals[interval - 1].up
            if direction is Direction.UP
            else intervals[interval - 1].down
        )

    for unit in day.balancing:
        for trade in unit.trades:
            if trade.counted_wh:
                side(trade.interval, trade.direction).add(trade)
        # Congestion costs only what it adds to the trades that would have been (9.1.1, 9.2.1).
        for notional in unit.notional:
            cents = value_of(notional.price_cents, notional.energy_wh)
            side(notional.interval, notional.direction).congestion_cents -= cents
    for plant in day.trials:
        for interval, energy_wh in zip(intervals, plant.injected_wh, strict=True):
            interval.trial_cents += value_of(day.trial_price_cents, energy_wh or 0)
    return intervals
