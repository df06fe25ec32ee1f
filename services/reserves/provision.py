"""What each contract provided on a day, and its money (ANRE 283/2020, points 698 and 699)."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date

from schemas.calendar import ONE_DAY, days_between
from schemas.messages.balancing_offers import AvailableEnergy
from schemas.messages.base import Complete, Message
from schemas.messages.reserves import ReserveContract, ReserveDelivery
from schemas.messages.terms import FASTEST_FIRST, Direction, Product
from schemas.rulebooks.sections import Rules
from schemas.units import energy_of, value_of
from services.reserves.state import ReservesState

Pool = Counter[tuple[str, Direction, int, Product]]
"""The kW that no contract has counted yet, by unit, direction, interval and product."""


def take_available(state: ReservesState, available: AvailableEnergy) -> Iterable[Message]:
    state.available.put(available)
    return ()


def close_days(state: ReservesState, marker: Complete) -> Iterator[Message]:
    """Once balancing has finished a day, what was available on it is final."""
    first = state.complete_through("reserves") + ONE_DAY
    contracts = [each for each in state.contracts.values() if each.terms.last_day >= first]
    if contracts:
        first = max(first, min(each.terms.first_day for each in contracts))
        for day in days_between(first, marker.through):
            yield from deliveries(
                contracts, state.available.under(day), day, state.rulebook.on(day)
            )
    state.forget(marker.through)
    yield from state.mark_complete("reserves", marker.through)


def deliveries(
    contracts: Iterable[ReserveContract],
    available: Iterable[AvailableEnergy],
    day: date,
    rules: Rules,
) -> Iterator[ReserveDelivery]:
    """A megawatt counts for one contract: the fastest product's first, and then the cheapest."""
    pool: Pool = Counter()
    for unit in available:
        for series in unit.series:
            for interval, power_kw in enumerate(series.power_kw, 1):
                pool[unit.unit, series.direction, interval, series.product] = power_kw
    for contract in sorted(
        contracts, key=lambda c: (FASTEST_FIRST.index(c.terms.product), c.price_cents, c.key)
    ):
        if intervals := contract.terms.intervals(day, rules.calendar, rules.working_days):
            drawn = [_draw(pool, contract, interval) for interval in intervals]
            provided = [energy_of(kw, rules.market.minutes) for kw in drawn]
            missing = [energy_of(contract.power_kw - kw, rules.market.minutes) for kw in drawn]
            yield ReserveDelivery(
                contract_id=contract.contract_id,
                provider=contract.provider,
                unit=contract.unit,
                day=day,
                provided_wh=sum(provided),
                missing_wh=sum(missing),
                payment_cents=sum(value_of(contract.price_cents, wh) for wh in provided),
                penalty_cents=sum(value_of(contract.terms.penalty_cents, wh) for wh in missing),
            )


def _draw(pool: Pool, contract: ReserveContract, interval: int) -> int:
    """Capacity that is faster than the contract asks for serves it too."""
    drawn_kw = 0
    for product in FASTEST_FIRST[FASTEST_FIRST.index(contract.terms.product) :: -1]:
        place = contract.unit, contract.terms.direction, interval, product
        power_kw = min(pool[place], contract.power_kw - drawn_kw)
        pool[place] -= power_kw
        drawn_kw += power_kw
    return drawn_kw
