"""A day's imbalances as far as they are known, by the formulas that will settle them."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction

from schemas.messages.aggregation import MeteredPosition
from schemas.messages.balancing import BalancingEnergy, BalancingTrade
from schemas.messages.day_ahead import DayAheadPrices
from schemas.messages.estimates import ImbalanceEstimate, SystemEstimate
from schemas.messages.scheduling import ContractedPosition
from schemas.messages.terms import Direction
from schemas.pricing.balancing import delivered_by_party, payment
from schemas.pricing.dual_price import IntervalPrices, day_prices, imbalance_amount
from schemas.rulebooks.sections import Rules
from schemas.series import Series, summed

Estimate = ImbalanceEstimate | SystemEstimate


@dataclass
class KnownDay:
    """The latest value for each key, and never a running sum, so that a repeat changes nothing."""

    day: date
    prices: DayAheadPrices | None = None
    contracted: dict[str, ContractedPosition] = field(default_factory=dict)
    metered: dict[str, MeteredPosition] = field(default_factory=dict)
    balancing: dict[str, BalancingEnergy] = field(default_factory=dict)

    @property
    def trades(self) -> list[BalancingTrade]:
        return [trade for unit in self.balancing.values() for trade in unit.trades]


def estimate_day(
    known: KnownDay, spread: dict[Direction, Fraction], rules: Rules
) -> Iterator[Estimate]:
    count = rules.calendar.count(known.day)
    prices = None
    if known.prices and rules.settlement.method == "dual_price":
        day_ahead = known.prices.by_interval(rules.market.minutes)
        prices = day_prices(day_ahead, known.balancing.values(), spread, rules.settlement)
    moved = delivered_by_party(known.balancing.values(), count)
    parties = [
        _estimate_party(party, known, moved.get(party, (0,) * count), prices, rules)
        for party in sorted(known.contracted.keys() | known.metered.keys() | moved.keys())
    ]
    yield from parties
    energy, cost = {way: [0] * count for way in Direction}, [0] * count
    for trade in known.trades:
        energy[trade.direction][trade.interval - 1] += trade.counted_wh
        cost[trade.interval - 1] += payment(trade, rules.settlement)
    yield SystemEstimate(
        day=known.day,
        imbalance_wh=summed((party.imbalance_wh for party in parties), count),
        up_wh=tuple(energy[Direction.UP]),
        down_wh=tuple(energy[Direction.DOWN]),
        cost_cents=tuple(cost),
        deficit_price_cents=tuple(each.deficit_cents for each in prices) if prices else None,
        surplus_price_cents=tuple(each.surplus_cents for each in prices) if prices else None,
    )


def _estimate_party(
    party: str, known: KnownDay, moved: Series, prices: list[IntervalPrices] | None, rules: Rules
) -> ImbalanceEstimate:
    """Until it is metered, a party is taken to follow its plan and its dispatch instructions."""
    count, notified = len(moved), known.contracted.get(party)
    contracted = summed([moved, notified.energy_wh] if notified else [moved], count)
    expected = summed([moved, notified.planned_wh] if notified else [moved], count)
    metered = known.metered[party].energy_wh if party in known.metered else (None,) * count
    imbalances = tuple(
        (plan if meter is None else meter) - contract
        for meter, plan, contract in zip(metered, expected, contracted, strict=True)
    )
    amounts = None
    if prices:
        rows = zip(imbalances, contracted, prices, strict=True)
        amounts = tuple(imbalance_amount(*row, rules.settlement) for row in rows)
    return ImbalanceEstimate(
        party=party,
        day=known.day,
        contracted_wh=contracted,
        imbalance_wh=imbalances,
        metered=tuple(meter is not None for meter in metered),
        amount_cents=amounts,
    )
