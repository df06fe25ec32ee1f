"""Every amount of a day other than the imbalances, with the record from which it comes."""

from collections.abc import Iterator
from typing import NamedTuple

from schemas.messages.balancing import BalancingTrade, ServiceTrade, UnitService
from schemas.messages.charges import Charge
from schemas.messages.metering import TrialSum
from schemas.messages.reserves import ReserveDelivery
from schemas.messages.settlement_input import DayInput
from schemas.messages.terms import Direction
from schemas.pricing.balancing import payment
from schemas.rulebooks.sections import SettlementRules
from schemas.units import value_of
from services.settlement.penalties import Shortfall, shortfalls

_BALANCING = {Direction.UP: Charge.BALANCING_UP, Direction.DOWN: Charge.BALANCING_DOWN}
_SERVICES = {UnitService.START_UP: Charge.START_UP, UnitService.HOT_RESERVE: Charge.HOT_RESERVE}


class Entry(NamedTuple):
    """One amount other than an imbalance, and where it comes from.

    `interval` is None for an amount of the whole day.
    """

    participant: str
    charge: Charge
    interval: int | None
    energy_wh: int
    amount_cents: int
    source: BalancingTrade | ServiceTrade | Shortfall | ReserveDelivery | TrialSum
    unit: str = ""


def entries(day: DayInput, rules: SettlementRules) -> Iterator[Entry]:
    yield from _balancing(day, rules)
    yield from _reserves(day)
    yield from _trials(day)


def _balancing(day: DayInput, rules: SettlementRules) -> Iterator[Entry]:
    for unit in day.balancing:
        for trade in unit.trades:
            terms = trade.interval, trade.counted_wh, payment(trade, rules)
            yield Entry(unit.provider, _BALANCING[trade.direction], *terms, trade, unit.unit)
        for order in unit.services:
            if order.delivered:  # ANRE 283/2020, points 590, 591, 669 and 670.
                terms = order.interval, 0, order.price_cents
                yield Entry(unit.provider, _SERVICES[order.service], *terms, order, unit.unit)
    # Under a single price another procedure sets the penalties, and the operator reports their sum.
    for each in shortfalls(day.balancing, rules) if rules.method == "dual_price" else ():
        terms = each.interval, each.missing_wh, -each.penalty_cents
        yield Entry(each.provider, Charge.PENALTIES, *terms, each)


def _reserves(day: DayInput) -> Iterator[Entry]:
    """Payments and penalties for reserve (ANRE 283/2020, points 698 and 699).

    Their energy is capacity times hours.
    """
    for held in day.reserves:
        for charge, energy_wh, cents in (
            (Charge.RESERVE_CAPACITY, held.provided_wh, held.payment_cents),
            (Charge.RESERVE_PENALTIES, held.missing_wh, -held.penalty_cents),
        ):
            yield Entry(held.provider, charge, None, energy_wh, cents, held, held.unit)


def _trials(day: DayInput) -> Iterator[Entry]:
    """Payments for the energy of plants under test (OPCOM imbalance procedure, 14)."""
    for plant in day.trials:
        for interval, made_wh in enumerate(plant.injected_wh, 1):
            if made_wh:
                cents = value_of(day.trial_price_cents, made_wh)
                yield Entry(plant.code, Charge.TRIAL_ENERGY, interval, made_wh, cents, plant)
