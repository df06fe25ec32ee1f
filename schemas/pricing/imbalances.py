"""A day's imbalances, prices and amounts. Settlement and the estimator both come here."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction

import numpy as np

from schemas.arrays import Matrix, matrix, values_of
from schemas.calendar import ONE_DAY, days_of
from schemas.messages.day_ahead import DayAheadPrices
from schemas.messages.settlement_input import DayInput
from schemas.messages.terms import Direction
from schemas.pricing._three_tests import tested_prices
from schemas.pricing.balancing import delivered_by_party
from schemas.pricing.dual_price import Spread, beyond_control, dual_prices
from schemas.pricing.interval import IntervalPrices
from schemas.pricing.single_price import single_prices
from schemas.rulebooks.rulebook import Rulebook
from schemas.rulebooks.sections import Rules
from schemas.units import divide


@dataclass(frozen=True)
class Imbalances:
    """A day's positions and imbalances, with a row for each party.

    `contracted_wh` includes balancing energy. A party without meters has metered nothing.
    """

    parties: list[str]
    contracted_wh: Matrix
    imbalance_wh: Matrix


@dataclass(frozen=True)
class PricedDay(Imbalances):
    """A day's imbalances with their prices and amounts.

    `price_cents` is the price that each party gets in each interval.
    """

    prices: Sequence[IntervalPrices]
    price_cents: Matrix
    amount_cents: Matrix
    in_kind: frozenset[str] = frozenset()


def imbalances(day: DayInput, count: int) -> Imbalances:
    """Metered less contracted (ANRE 283/2020, point 594; OPCOM imbalance procedure, 8.3)."""
    notified = {position.party: position.energy_wh for position in day.contracted}
    metered = {position.party: position.energy_wh for position in day.metered}
    moved = delivered_by_party(day.balancing, count)
    parties = sorted(notified.keys() | metered.keys() | moved.keys())
    contracted = matrix(map(notified.get, parties), count)
    for row, party in enumerate(parties):
        if party in moved:
            contracted[row] += moved[party]
    return Imbalances(parties, contracted, matrix(map(metered.get, parties), count) - contracted)


def price_day(
    day: DayInput, spread: Spread, rules: Rules, *, is_estimate: bool = False
) -> PricedDay:
    """Price every party's imbalance.

    ANRE 283/2020, point 693; OPCOM imbalance procedure, 13; ANRE order 127/2021, art. 214.
    """
    found, settlement = imbalances(day, rules.calendar.count(day.day)), rules.settlement
    prices: Sequence[IntervalPrices]
    if settlement.method == "dual_price":
        prices = dual = dual_prices(day, spread, settlement)
        surplus = np.where(
            beyond_control(found.imbalance_wh, found.contracted_wh, settlement),
            [each.corrected_surplus_cents for each in dual],
            [each.surplus_cents for each in dual],
        )
    else:
        if settlement.has_three_tests:
            prices = tested_prices(day, found.imbalance_wh, settlement, is_estimate=is_estimate)
        else:
            prices = single_prices(day, found.imbalance_wh, settlement)
        surplus = np.array([each.surplus_cents for each in prices])
    if not settlement.pays_pure_traders:  # ANRE 283/2020, point 50.
        pure = {position.party for position in day.contracted if position.pure_trader}
        unpaid = np.array([party in pure for party in found.parties], bool)[:, np.newaxis]
        surplus = np.where(unpaid, np.minimum(surplus, 0), surplus)
    applied = np.where(found.imbalance_wh > 0, surplus, [each.deficit_cents for each in prices])
    returned = {p.party for p in day.contracted if p.in_kind}  # ANRE 283/2020, annex 2, point 4.
    returned |= {p.party for p in day.metered if p.in_kind}
    in_kind = np.array([party in returned for party in found.parties], bool)
    applied = np.where(in_kind[:, np.newaxis], 0, applied)
    amounts = values_of(applied, found.imbalance_wh)
    return PricedDay(
        **vars(found),
        prices=prices,
        price_cents=applied,
        amount_cents=amounts,
        in_kind=frozenset(returned),
    )


def spread_of(month: str, automatic: Iterable[Counter[Direction]], rulebook: Rulebook) -> Spread:
    """The month's aFRR money for each interval (ANRE 283/2020, points 683 and 684)."""
    money: Counter[Direction] = Counter()
    for part in automatic:
        money.update(part)
    count = sum(rulebook.on(day).calendar.count(day) for day in days_of(month))
    return {way: Fraction(money[way], count) for way in Direction}


def trial_price(day: date, prices: Mapping[date, DayAheadPrices], rules: Rules) -> int | None:
    """The mean base index of the days before (OPCOM imbalance procedure, 14).

    A young market takes the days that it has, and on its first the day itself.
    """
    before = (day - back * ONE_DAY for back in range(1, rules.settlement.trial_price_days + 1))
    days = [each for each in before if each in prices] or [each for each in [day] if each in prices]
    bases = [divide(sum(prices[each].price_cents), len(prices[each].price_cents)) for each in days]
    return divide(sum(bases), len(bases)) if bases else None
