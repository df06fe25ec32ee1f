"""Romania's imbalance prices since April 2025.

ANRE order 127/2021, art. 187-195, as amended by order 9/2025. Three tests say whether an
interval has one price or two. See docs/romania.md for how the damaged formulas were read.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from schemas.arrays import Matrix, matrix
from schemas.messages.settlement_input import DayInput
from schemas.pricing._system_energy import consumption_of, tested_energy_of
from schemas.pricing.interval import Exact
from schemas.pricing.single_price import (
    SinglePrices,
    _neutral_pair,
    _rounded_prices,
    final_price,
    initial_price,
    neutral_price,
)
from schemas.pricing.system_costs import SystemInterval, system_intervals
from schemas.rulebooks.sections import SettlementRules

ESTIMATE = "187"
# The order keeps the cases of the older procedure, under other numbers.
_ARTICLES = {
    "11": "195(2)",
    "11(a)": "195(3)",
    "11(b)": "195(4)",
    "12(a)": "195(5)(c)(i)",
    "12(b)": "195(5)(c)(ii)",
    "12(c)": "195(5)(d)",
}


class Balance(NamedTuple):
    """An interval's energies that the tests need beside the system's own."""

    long_wh: int
    short_wh: int
    consumption_wh: int
    tested_wh: int = 0
    frequency_wh: int = 0
    unintended_wh: int = 0


class Test(NamedTuple):
    """One of the conditions of art. 195(1): the first figure must not exceed the second."""

    smaller_wh: Exact
    larger_wh: Exact

    @property
    def holds(self) -> bool:
        return self.smaller_wh <= self.larger_wh


@dataclass(frozen=True)
class TestedPrices(SinglePrices):
    """An interval's prices, with the tests that chose one or two.

    `case` is the article applied. There is no bound, and an estimate has no tests.
    """

    balance: Balance
    tests: tuple[Test, ...]

    @property
    def is_single(self) -> bool:
        return not self.case.startswith("195(5)")


def tests_of(system: SystemInterval, balance: Balance, rules: SettlementRules) -> tuple[Test, ...]:
    """The three tests.

    The system is clearly out of balance, was steered mostly one way, and its figures add up.
    """
    imbalance_wh = system.imbalance_wh
    activated_wh = system.up.balancing_wh + system.down.balancing_wh
    exchanged_wh = abs(balance.frequency_wh) + abs(balance.unintended_wh)
    parties_wh = balance.long_wh - balance.short_wh + balance.tested_wh
    return (
        Test(rules.least_imbalance * balance.consumption_wh, abs(imbalance_wh)),
        Test(activated_wh + exchanged_wh, rules.most_activation * abs(imbalance_wh)),
        Test(abs(imbalance_wh - parties_wh), rules.most_mismatch * balance.consumption_wh),
    )


def starting_pair(system: SystemInterval) -> tuple[Exact, Exact]:
    """Art. 195(5)(a). A direction without activation starts at zero."""
    return system.up.average or 0, system.down.average or 0


def final_prices(
    system: SystemInterval, initial: Exact, balance: Balance, rules: SettlementRules
) -> TestedPrices:
    """An interval's one price or two.

    `system` must carry no penalties, which art. 194 leaves out of the neutrality component.
    """
    tests = tests_of(system, balance, rules)
    neutral = neutral_price(system, initial, balance.short_wh - balance.long_wh)
    if neutral is not None and all(test.holds for test in tests):
        deficit, case = final_price(system, neutral)
        surplus = deficit
    else:
        start = starting_pair(system)
        deficit, surplus, case = _neutral_pair(system, *start, balance.long_wh, balance.short_wh)
    return _prices(system, balance, initial, neutral, tests, deficit, surplus, _ARTICLES[case])


def tested_prices(
    day: DayInput, imbalance_wh: Matrix, rules: SettlementRules, *, is_estimate: bool = False
) -> list[TestedPrices]:
    """Each interval's prices.

    An estimate is the initial price: art. 187 and 189 are the same rule.
    """
    count, figures, prices = imbalance_wh.shape[1], day.system, []
    balances = zip(
        imbalance_wh.clip(min=0).sum(axis=0).tolist(),
        (-imbalance_wh).clip(min=0).sum(axis=0).tolist(),
        consumption_of(day, count),
        tested_energy_of(day, count).tolist(),
        *matrix([figures.frequency_export_wh, figures.unintended_export_wh], count).tolist(),
        strict=True,
    )
    for system, balance, best_up, best_down in zip(
        system_intervals(day, count),
        map(Balance._make, balances),
        figures.best_up_offer_cents or day.day_ahead_price_cents,
        figures.best_down_offer_cents or day.day_ahead_price_cents,
        strict=True,
    ):
        system.penalties_cents = 0
        initial = initial_price(system, best_up, best_down)
        if is_estimate:
            prices.append(_prices(system, balance, initial, None, (), initial, initial, ESTIMATE))
        else:
            prices.append(final_prices(system, initial, balance, rules))
    return prices


def _prices(
    system: SystemInterval,
    balance: Balance,
    initial: Exact,
    neutral: Exact | None,
    tests: tuple[Test, ...],
    deficit: Exact,
    surplus: Exact,
    case: str,
) -> TestedPrices:
    return TestedPrices(
        **vars(_rounded_prices(system, deficit, surplus)),
        system=system,
        long_wh=balance.long_wh,
        short_wh=balance.short_wh,
        initial=initial,
        neutral=neutral,
        bound=Fraction(0),
        case=case,
        balance=balance,
        tests=tests,
    )
