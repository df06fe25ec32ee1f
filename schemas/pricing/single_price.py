"""One price that leaves the operator neutral, or two where one would be too large.

OPCOM imbalance procedure, sections 7 and 10-12.
"""

from dataclasses import dataclass
from fractions import Fraction

from schemas.arrays import Matrix
from schemas.messages.settlement_input import DayInput
from schemas.pricing.interval import Exact, IntervalPrices
from schemas.pricing.system_costs import SystemInterval, system_intervals
from schemas.rulebooks.sections import SettlementRules
from schemas.units import WH_PER_MWH, rounded


@dataclass(frozen=True)
class SinglePrices(IntervalPrices):
    """An interval's prices under a single price, and the steps to them.

    `neutral` is None where no single price can cover the cost. `case` is the section applied.
    """

    system: SystemInterval
    long_wh: int
    short_wh: int
    initial: Exact
    neutral: Exact | None
    bound: Exact
    case: str

    @property
    def is_single(self) -> bool:
        return self.case.startswith("11")


def initial_price(system: SystemInterval, best_up: int, best_down: int) -> Exact:
    """The price before the neutrality component (section 7.3)."""
    price = _price_of_activations(system.up.average, system.down.average, system.imbalance_wh)
    return Fraction(best_up + abs(best_down), 2) if price is None else price


def _price_of_activations(
    up: Fraction | None, down: Fraction | None, imbalance_wh: int
) -> Fraction | None:
    """The average price of the direction that the system needed, or of the only one activated."""
    if up is None or down is None:
        return down if up is None else up
    if not imbalance_wh:
        return (up + down) / 2
    return up if imbalance_wh < 0 else down


def neutral_price(system: SystemInterval, initial: Exact, net_short_wh: int) -> Exact | None:
    """The initial price plus the neutrality component (sections 10 and 11)."""
    collected = Fraction(initial * net_short_wh, WH_PER_MWH)
    uncovered = system.effective_cents - collected - system.penalties_cents
    if not net_short_wh:
        return None if uncovered else initial
    return initial + uncovered * WH_PER_MWH / net_short_wh


def price_bound(system: SystemInterval, initial: Exact, rules: SettlementRules) -> Exact:
    """The largest single price allowed, either way (section 11)."""
    if not (system.up.prices or system.down.prices):
        return rules.single_price_bound * abs(Fraction(initial))
    highest, lowest = max(system.up.prices, default=0), min(system.down.prices, default=0)
    return rules.single_price_bound * max(abs(highest), abs(lowest))


def final_price(system: SystemInterval, neutral: Exact) -> tuple[Exact, str]:
    """Going the system's way never pays better than balancing it (sections 11(a) and 11(b))."""
    up, down = system.up.average, system.down.average
    if system.imbalance_wh < 0 and up is not None and neutral < up:
        return up, "11(a)"
    if system.imbalance_wh > 0 and down is not None and neutral > down:
        return down, "11(b)"
    return neutral, "11"


def initial_pair(system: SystemInterval, initial: Exact) -> tuple[Exact, Exact]:
    """The prices of a deficit and of a surplus before the neutrality component.

    A direction without activation takes the initial single price.
    """
    up, down = system.up.average, system.down.average
    return initial if up is None else up, initial if down is None else down


def two_prices(
    system: SystemInterval, initial: Exact, long_wh: int, short_wh: int
) -> tuple[Exact, Exact, str]:
    """The final prices of a deficit and of a surplus (section 12)."""
    return _neutral_pair(system, *initial_pair(system, initial), long_wh, short_wh)


def _neutral_pair(
    system: SystemInterval, deficit: Exact, surplus: Exact, long_wh: int, short_wh: int
) -> tuple[Exact, Exact, str]:
    """Move two prices until what they collect is what balancing cost."""
    collected = Fraction(short_wh * deficit - long_wh * surplus, WH_PER_MWH)
    excess = (collected + system.penalties_cents - system.effective_cents) * WH_PER_MWH
    if collected > system.effective_cents and system.imbalance_wh < 0 and long_wh:
        return deficit, surplus + excess / long_wh, "12(a)"
    if collected > system.effective_cents and system.imbalance_wh > 0 and short_wh:
        return deficit - abs(excess / short_wh), surplus, "12(b)"
    component = excess / (long_wh + short_wh) if long_wh + short_wh else 0
    return deficit - component, surplus + component, "12(c)"


def single_prices(
    day: DayInput, imbalance_wh: Matrix, rules: SettlementRules
) -> list[SinglePrices]:
    """Each interval's prices.

    Until the best offers are reported, an estimate takes the day-ahead price for both.
    """
    prices = []
    for system, best_up, best_down, long_wh, short_wh in zip(
        system_intervals(day, imbalance_wh.shape[1]),
        day.system.best_up_offer_cents or day.day_ahead_price_cents,
        day.system.best_down_offer_cents or day.day_ahead_price_cents,
        imbalance_wh.clip(min=0).sum(axis=0).tolist(),
        (-imbalance_wh).clip(min=0).sum(axis=0).tolist(),
        strict=True,
    ):
        initial = initial_price(system, best_up, best_down)
        neutral = neutral_price(system, initial, short_wh - long_wh)
        bound = price_bound(system, initial, rules)
        if neutral is not None and -bound <= neutral <= bound:
            deficit, case = final_price(system, neutral)
            surplus = deficit
        else:
            deficit, surplus, case = two_prices(system, initial, long_wh, short_wh)
        prices.append(
            SinglePrices(
                **vars(_rounded_prices(system, deficit, surplus)),
                system=system,
                long_wh=long_wh,
                short_wh=short_wh,
                initial=initial,
                neutral=neutral,
                bound=bound,
                case=case,
            )
        )
    return prices


def _rounded_prices(system: SystemInterval, deficit: Exact, surplus: Exact) -> IntervalPrices:
    """Two exact prices as they are published, with what balancing cost."""
    return IntervalPrices(
        deficit_cents=rounded(deficit),
        surplus_cents=rounded(surplus),
        system_wh=system.imbalance_wh,
        cost_cents=system.cost_cents,
        revenue_cents=system.revenue_cents,
        congestion_cents=system.congestion_cents,
    )
