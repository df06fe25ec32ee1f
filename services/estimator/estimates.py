"""A day's imbalances as far as they are known, by the formulas that will settle them."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date

from schemas.messages.aggregation import MeteredPosition
from schemas.messages.balancing import BalancingEnergy
from schemas.messages.day_ahead import DayAheadPrices
from schemas.messages.estimates import ImbalanceEstimate, SystemEstimate
from schemas.messages.metering import TrialSum
from schemas.messages.scheduling import ContractedPosition
from schemas.messages.settlement_input import DayInput, SystemFigures
from schemas.messages.terms import Direction
from schemas.pricing.balancing import delivered_by_party, payment
from schemas.pricing.dual_price import Spread
from schemas.pricing.imbalances import imbalances, price_day
from schemas.rulebooks.sections import Rules
from schemas.series import summed
from schemas.units import divide

Estimate = ImbalanceEstimate | SystemEstimate
WHOLE = 1_000_000


@dataclass
class KnownDay:
    """The latest value for each key, and never a running sum, so that a repeat changes nothing."""

    day: date
    prices: DayAheadPrices | None = None
    system: SystemFigures = field(default_factory=SystemFigures)
    contracted: dict[str, ContractedPosition] = field(default_factory=dict)
    metered: dict[str, MeteredPosition] = field(default_factory=dict)
    balancing: dict[str, BalancingEnergy] = field(default_factory=dict)
    # No estimate reads it. It stays for programs that pass it.
    automatic: dict[str, Counter[Direction]] = field(default_factory=dict)
    trials: dict[str, TrialSum] = field(default_factory=dict)


def estimate_day(
    known: KnownDay, spread: Spread, trial_price_cents: int, rules: Rules
) -> Iterator[Estimate]:
    count = rules.calendar.count(known.day)
    expected = {each.party: each for each in _expected_positions(known, count)}
    day = DayInput(
        day=known.day,
        day_ahead_price_cents=known.prices.by_interval(rules.market.minutes)
        if known.prices
        else (),
        contracted=tuple(known.contracted.values()),
        metered=tuple(expected.values()),
        balancing=tuple(known.balancing.values()),
        system=known.system,
        trials=tuple(known.trials.values()),
        trial_price_cents=trial_price_cents,
    )
    is_early = not _is_reported(known, expected.values())
    priced = price_day(day, spread, rules, is_estimate=is_early) if known.prices else None
    found = priced or imbalances(day, count)
    for row, party in enumerate(found.parties):
        yield ImbalanceEstimate(
            party=party,
            day=known.day,
            contracted_wh=tuple(found.contracted_wh[row].tolist()),
            imbalance_wh=tuple(found.imbalance_wh[row].tolist()),
            estimated=expected[party].estimated,
            estimated_ppm=divide(WHOLE * sum(expected[party].estimated), count),
            amount_cents=tuple(priced.amount_cents[row].tolist()) if priced else None,
        )
    energy, cost = {way: [0] * count for way in Direction}, [0] * count
    for trade in (trade for unit in day.balancing for trade in unit.trades):
        energy[trade.direction][trade.interval - 1] += trade.counted_wh
        cost[trade.interval - 1] += payment(trade, rules.settlement)
    flags = [flag for position in expected.values() for flag in position.estimated]
    yield SystemEstimate(
        day=known.day,
        imbalance_wh=tuple(found.imbalance_wh.sum(axis=0).tolist()),
        up_wh=tuple(energy[Direction.UP]),
        down_wh=tuple(energy[Direction.DOWN]),
        cost_cents=tuple(cost),
        estimated_ppm=divide(WHOLE * sum(flags), len(flags)) if flags else WHOLE,
        deficit_price_cents=tuple(p.deficit_cents for p in priced.prices) if priced else None,
        surplus_price_cents=tuple(p.surplus_cents for p in priced.prices) if priced else None,
    )


def _is_reported(known: KnownDay, expected: Iterable[MeteredPosition]) -> bool:
    """Whether the operator's figures and all meters are in, which Romania's final prices need."""
    awaited = (known.metered.get(each.party) for each in expected if any(each.estimated))
    is_metered = all(meters and None not in meters.energy_wh for meters in awaited)
    return is_metered and bool(known.system.unintended_export_wh)


def _expected_positions(known: KnownDay, count: int) -> Iterator[MeteredPosition]:
    """Each party's metered position, as far as it can be told.

    Until it is metered, a party is taken to follow its plan and its dispatch instructions.
    """
    moved = delivered_by_party(known.balancing.values(), count)
    for party in known.contracted.keys() | known.metered.keys() | moved.keys():
        parts = [moved[party]] if party in moved else []
        if party in known.contracted:
            parts.append(known.contracted[party].planned_wh)
        plan, meters = summed(parts, count), known.metered.get(party)
        if meters is None:
            # A party that plans to make and use nothing has no meters to wait for.
            estimated = (any(plan),) * count
            yield MeteredPosition(party=party, day=known.day, energy_wh=plan, estimated=estimated)
            continue
        rows = list(zip(meters.energy_wh, plan, meters.estimated or (False,) * count, strict=True))
        yield meters.but(
            energy_wh=tuple(planned if read is None else read for read, planned, _ in rows),
            estimated=tuple(flag or read is None for read, _, flag in rows),
        )
