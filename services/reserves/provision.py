"""What each contract provided on a day, and its money (ANRE 283/2020, points 698 and 699)."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from schemas.calendar import HOUR, ONE_DAY, days_between
from schemas.messages.balancing_offers import AVAILABILITY, AvailableEnergy
from schemas.messages.base import Complete, Message
from schemas.messages.registrations import ProviderBar
from schemas.messages.reserves import ReserveContract, ReserveDelivery
from schemas.messages.terms import FASTEST_FIRST, Direction, Product
from schemas.rulebooks.sections import Rules
from schemas.units import divide, value_of
from services.reserves._holding import Holding
from services.reserves.state import ReservesState

Pool = Counter[tuple[str, Direction, int, Product]]
"""The kW that contracts have counted, by unit, direction, instant and the contracts' product."""


def take_available(state: ReservesState, available: AvailableEnergy) -> Iterable[Message]:
    state.available.put(available)
    return ()


def take_bar(state: ReservesState, bar: ProviderBar) -> Iterable[Message]:
    """Note that a provider was barred, or let in again.

    A day is paid when it has ended, so each change is kept with its time until then.
    """
    known = [each for each in state.bar_changes() if each.provider == bar.provider]
    since_ms = max([bar.since_ms or state.now, *(each.since_ms for each in known)])
    for each in (*known, bar.but(since_ms=since_ms)):
        state.bar_history[f"{each.provider}/{each.since_ms:013}"] = each
    return state.bars.take(bar)


def close_days(state: ReservesState, marker: Complete) -> Iterator[Message]:
    """Work out the reserve held on each day whose availability balancing has declared final."""
    if marker.stage != AVAILABILITY:
        return
    first = state.complete_through("reserves") + ONE_DAY
    contracts = [each for each in state.contracts.values() if each.terms.last_day >= first]
    if contracts:
        first = max(first, min(each.terms.first_day for each in contracts))
        for day in days_between(first, marker.through):
            available, rules = state.available.under(day), state.rulebook.on(day)
            yield from deliveries(contracts, available, day, rules, state.bar_changes())
    state.forget(marker.through)
    yield from state.mark_complete("reserves", marker.through)


def deliveries(
    contracts: Iterable[ReserveContract],
    available: Iterable[AvailableEnergy],
    day: date,
    rules: Rules,
    bars: Sequence[ProviderBar] = (),
) -> Iterator[ReserveDelivery]:
    """What each contract provided on a day, and is paid.

    A megawatt counts for one contract: the fastest product's first, and then the cheapest.
    """
    units = {(each.unit, each.provider): each for each in available}
    counted: Pool = Counter()
    for contract in sorted(
        contracts, key=lambda c: (FASTEST_FIRST.index(c.terms.product), c.price_cents, c.key)
    ):
        if intervals := contract.terms.intervals(day, rules.calendar, rules.working_days):
            own_bars = [bar for bar in bars if bar.provider == contract.provider]
            holding = Holding(units.get((contract.unit, contract.provider)), own_bars, rules)
            provided, missing = zip(
                *(_provide(contract, holding, counted, day, each) for each in intervals),
                strict=True,
            )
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


def _provide(
    contract: ReserveContract, holding: Holding, counted: Pool, day: date, interval: int
) -> tuple[int, int]:
    """Capacity times hours, provided and missing.

    It counts while it is there, if it was also there when the operator had to call it. While the
    whole market is suspended it is neither provided nor missing.
    """
    unit, product, direction = contract.unit, contract.terms.product, contract.terms.direction
    start_ms = holding.rules.calendar.start(day, interval)
    provided = owed = 0  # In kW times milliseconds.
    for begin, end in holding.spells(interval, start_ms):
        instants = holding.last_call(product, start_ms, begin), begin
        if any(map(holding.market_is_suspended, instants)):
            continue
        held_kw = min(holding.power_kw(interval, product, direction, at) for at in instants)
        free_kw = held_kw - sum(counted[unit, direction, begin, each] for each in Product)
        power_kw = min(max(free_kw, 0), contract.power_kw)
        counted[unit, direction, begin, product] += power_kw
        provided += power_kw * (end - begin)
        owed += contract.power_kw * (end - begin)
    provided_wh = divide(1000 * provided, HOUR)
    return provided_wh, divide(1000 * owed, HOUR) - provided_wh
