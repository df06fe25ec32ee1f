"""Which of the three tests gave an interval one price or two, and how the prices followed."""

from collections.abc import Iterator

from schemas.explanation import TIMES, factor, figure, mwh
from schemas.pricing._three_tests import TestedPrices, starting_pair
from schemas.rulebooks.sections import SettlementRules

_ORDER = "ANRE order 127/2021, art."
_SOURCES = {
    "195(2)": "the neutral price",
    "195(3)": "the upward average, as the system was short and the neutral price lower",
    "195(4)": "the downward average, as the system was long and the neutral price higher",
}


def tested_steps(prices: TestedPrices, rules: SettlementRules) -> Iterator[str]:
    system = prices.system
    yield (
        f"system imbalance {mwh(system.imbalance_wh)} = delivered down {mwh(system.down.energy_wh)}"
        f" - up {mwh(system.up.energy_wh)} + other export {mwh(system.other_export_wh)} "
        f"({_ORDER} 168)"
    )
    yield (
        f"effective cost {figure(system.effective_cents)} = cost {figure(system.cost_cents)} "
        f"- revenue {figure(system.revenue_cents)} ({_ORDER} 184)"
    )
    yield from _tests(prices, rules)
    parties = f"(deficits {mwh(prices.short_wh)} - surpluses {mwh(prices.long_wh)})"
    if prices.is_single and prices.neutral is not None:
        yield (
            f"neutral price {figure(prices.neutral)} = cost {figure(system.effective_cents)} / "
            f"{parties}, or the initial price {figure(prices.initial)} if both are zero "
            f"({_ORDER} 189 and 194)"
        )
        yield (
            f"one price, as all three tests hold: {figure(prices.deficit_cents)} = "
            f"{_SOURCES[prices.case]} ({_ORDER} {prices.case})"
        )
        return
    failed = [f"test {n} fails" for n, test in enumerate(prices.tests, 1) if not test.holds]
    why = " and ".join(failed) or f"{parties} is zero and no one price covers the cost"
    deficit, surplus = starting_pair(system)
    yield (
        f"two prices, as {why}: deficit {figure(prices.deficit_cents)} and surplus "
        f"{figure(prices.surplus_cents)}, moved from the upward average {figure(deficit)} and the "
        f"downward average {figure(surplus)} until deficits of {mwh(prices.short_wh)} and "
        f"surpluses of {mwh(prices.long_wh)} cover the cost ({_ORDER} {prices.case})"
    )


def _tests(prices: TestedPrices, rules: SettlementRules) -> Iterator[str]:
    (first, second, third), consumption = prices.tests, mwh(prices.balance.consumption_wh)
    claims = (
        f"the system imbalance {mwh(first.larger_wh)} must be at least consumption {consumption} "
        f"{TIMES} {factor(rules.least_imbalance)}",
        f"balancing energy and the frequency and unintended exchanges, {mwh(second.smaller_wh)} in "
        f"all, must be at most {factor(rules.most_activation)} {TIMES} the system imbalance",
        f"the gap of {mwh(third.smaller_wh)} between the parties' imbalance and the system's must "
        f"be at most consumption {consumption} {TIMES} {factor(rules.most_mismatch)}",
    )
    for number, (test, claim) in enumerate(zip(prices.tests, claims, strict=True), 1):
        yield f"test {number} {'holds' if test.holds else 'fails'}: {claim} ({_ORDER} 195(1))"
