"""How an interval's imbalance prices came about. Others' trades show only as totals."""

from collections.abc import Iterator

from schemas.explanation import TIMES, factor, figure, mwh
from schemas.pricing._three_tests import TestedPrices
from schemas.pricing.dual_price import Activated, DualPrices
from schemas.pricing.interval import IntervalPrices
from schemas.pricing.single_price import SinglePrices, initial_pair
from schemas.rulebooks.sections import SettlementRules
from services.settlement._explain_tests import tested_steps

MOLDOVA, ROMANIA = "ANRE 283/2020", "OPCOM imbalance procedure"


def price_steps(
    prices: IntervalPrices, is_surplus: bool, rules: SettlementRules
) -> tuple[str, ...]:
    if isinstance(prices, DualPrices):
        return (_surplus(prices, rules) if is_surplus else _deficit(prices, rules),)
    if isinstance(prices, TestedPrices):
        return tuple(tested_steps(prices, rules))
    assert isinstance(prices, SinglePrices)
    return tuple(_single(prices))


def _average(activated: Activated) -> str:
    return f"{figure(activated.money_cents)} / {mwh(activated.energy_wh)}"


def _deficit(prices: DualPrices, rules: SettlementRules) -> str:
    day_ahead = f"day-ahead {figure(prices.day_ahead_cents)} {TIMES}"
    formula = f"{day_ahead} {factor(rules.deficit_factor)}, as no manual energy went up"
    if prices.upward.has_manual_energy:
        formula = (
            f"the lower of upward cost {_average(prices.upward)} "
            f"and {day_ahead} {factor(rules.deficit_cap)}"
        )
    return f"deficit price {figure(prices.deficit_cents)} = {formula} ({MOLDOVA}, point 690)"


def _surplus(prices: DualPrices, rules: SettlementRules) -> str:
    day_ahead = f"day-ahead {figure(prices.day_ahead_cents)} {TIMES}"
    formula = f"{day_ahead} {factor(rules.surplus_factor)}, as no manual energy went down"
    if prices.downward.has_manual_energy:
        formula = (
            f"downward revenue {_average(prices.downward)}, held within "
            f"{day_ahead} {factor(rules.surplus_floor)} to {factor(rules.surplus_cap)}"
        )
    return f"surplus price {figure(prices.surplus_cents)} = {formula} ({MOLDOVA}, point 691)"


def _single(prices: SinglePrices) -> Iterator[str]:
    system = prices.system
    yield (
        f"system imbalance {mwh(system.imbalance_wh)} = down {mwh(system.down.energy_wh)} "
        f"- up {mwh(system.up.energy_wh)} + other export {mwh(system.other_export_wh)} "
        f"({ROMANIA}, 6)"
    )
    averages = [
        f"the {name} average {figure(side.average)}"
        for name, side in (("upward", system.up), ("downward", system.down))
        if side.average is not None
    ]
    source = " and ".join(averages) or "the best offers, as nothing was delivered"
    yield f"initial price {figure(prices.initial)}, from {source} ({ROMANIA}, 7.3)"
    yield (
        f"effective cost {figure(system.effective_cents)} = cost {figure(system.cost_cents)} "
        f"- revenue {figure(system.revenue_cents)} ({ROMANIA}, 9.3)"
    )
    uncovered = (
        f"(cost {figure(system.effective_cents)} - penalties {figure(system.penalties_cents)})"
    )
    parties = f"(deficits {mwh(prices.short_wh)} - surpluses {mwh(prices.long_wh)})"
    neutral = "none" if prices.neutral is None else figure(prices.neutral)
    yield (
        f"neutral price {neutral} = {uncovered} / {parties}, "
        f"against a bound of {figure(prices.bound)} ({ROMANIA}, 10 and 11)"
    )
    if prices.case.startswith("11"):
        which = {"11": "the neutral price", "11(a)": "the upward average"}
        source = which.get(prices.case, "the downward average")
        yield f"single price {figure(prices.deficit_cents)} = {source} ({ROMANIA}, {prices.case})"
        return
    deficit, surplus = initial_pair(system, prices.initial)
    yield (
        f"two prices: deficit {figure(prices.deficit_cents)} and surplus "
        f"{figure(prices.surplus_cents)}, moved from {figure(deficit)} and {figure(surplus)} "
        f"by the neutrality component ({ROMANIA}, {prices.case})"
    )
