"""The terms of the system operator's extra cost or revenue.

ANRE 283/2020, point 703; OPCOM imbalance procedure, 15.1. The transmission tariff pays for
reserves (point 425), and under a single price for congestion and start-ups too.
"""

from collections import Counter
from collections.abc import Iterable, Sequence

from schemas.messages.charges import IMBALANCES, Charge
from schemas.messages.settlement_input import DayInput
from schemas.pricing.imbalances import PricedDay
from schemas.rulebooks.sections import SettlementRules
from schemas.units import rounded


def residual_parts(
    paid: Counter[Charge],
    days: Sequence[DayInput],
    priced: Iterable[PricedDay],
    rules: SettlementRules,
) -> dict[str, int]:
    """The terms of the residual, by name.

    `paid` is what all participants receive under each charge.
    """
    congestion = rounded(sum(each.congestion_cents for day in priced for each in day.prices))
    parts = {
        "balancing energy": paid[Charge.BALANCING_UP] + paid[Charge.BALANCING_DOWN] - congestion,
        "exchanges with other systems": sum(sum(day.system.other_cost_cents) for day in days),
        "plants under test": paid[Charge.TRIAL_ENERGY],
        "imbalances": sum(paid[charge] for charge in IMBALANCES),
    }
    if rules.has_three_tests:  # ANRE order 127/2021, art. 221, has no penalties.
        return parts
    if rules.method == "single_price":
        return parts | {"penalties": -sum(sum(day.system.penalties_cents) for day in days)}
    return parts | {
        "penalties": paid[Charge.PENALTIES],
        "start-ups and hot reserve": paid[Charge.START_UP] + paid[Charge.HOT_RESERVE],
        "congestion": congestion,
    }
