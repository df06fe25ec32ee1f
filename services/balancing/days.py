"""A delivery day opens at the gate, ends at midnight, is confirmed, and is at last forgotten."""

from collections.abc import Iterable, Iterator
from datetime import date

from schemas._responsibility import with_parties
from schemas.calendar import ONE_DAY, days_between
from schemas.messages.balancing_offers import AVAILABILITY
from schemas.messages.base import Complete, Message, Tick
from schemas.messages.day_ahead import DayAheadPrices
from schemas.messages.registry import MeteringPointEntry, ParticipantEntry, UnitEntry
from schemas.messages.reserves import ReserveContract
from schemas.messages.scheduling import UnitSchedule
from services.balancing.availability import announce
from services.balancing.candidates import prepare
from services.balancing.confirmations import confirm_days
from services.balancing.delivery import keep_baseline, measure
from services.balancing.final_check import make_firm
from services.balancing.memory import forget, unpack
from services.balancing.state import OPENED, BalancingState

# Enough to hold the last working day, and the last day that was none.
PRICE_HISTORY = 14 * ONE_DAY


def advance(state: BalancingState, tick: Tick) -> Iterator[Message]:
    today = state.rulebook.day_of(tick.at_ms)
    last = today + ONE_DAY if tick.at_ms >= state.gate(today + ONE_DAY) else today
    first = state.complete_through(OPENED) + ONE_DAY if OPENED in state.markers else today
    for day in days_between(first, last):
        state.mark_complete(OPENED, day)
        yield from make_firm(state, day, state.register.units_on(day))
    # A state stored without that marker gets it before the day moves on.
    yield from state.mark_complete(AVAILABILITY, state.final_through)
    ended = state.mark_complete("balancing", today - ONE_DAY)
    yield from ended
    yield from confirm_days(state, tick.at_ms)
    if ended:
        yield from finish_days(state, tick)
        state.revisions.discard_before(today)
        state.prices.discard(lambda prices: prices.day < today - PRICE_HISTORY)
    prepare(state, tick.at_ms)


def finish_days(state: BalancingState, _: Tick | Complete) -> Iterator[Message]:
    """Close the days that have ended.

    An ended day's availability waits for its schedules, units and suspensions.

    A stage that has never sent a marker is not running, and is not waited for.
    """
    upstream = (stage for stage in ("scheduling", "registry") if stage in state.markers)
    if final := state.mark_complete(AVAILABILITY, state.complete_through("balancing", *upstream)):
        yield from final
        forget(state, state.final_through + ONE_DAY)


def take_prices(state: BalancingState, prices: DayAheadPrices) -> Iterator[Message]:
    """Prices that come after the gate replace those that stood in for them."""
    if prices.zone == state.rulebook.on(prices.day).market.zone:
        state.prices[str(prices.day)] = prices
        if state.is_open(prices.day):
            yield from make_firm(state, prices.day, state.register.units_on(prices.day))


def _changeable_days(state: BalancingState) -> Iterable[date]:
    """Those past their gate whose availability is not final yet."""
    return days_between(state.final_through + ONE_DAY, state.complete_through(OPENED))


def take_unit(state: BalancingState, entry: UnitEntry) -> Iterator[Message]:
    state.reindex()
    for day in _changeable_days(state):
        yield from make_firm(state, day, filter(None, [state.register.unit(entry.code, day)]))


def take_point(state: BalancingState, entry: MeteringPointEntry) -> Iterator[Message]:
    """Note a metering point's entry.

    Only the points of plants under test are kept. A test that ends lets the unit in.
    """
    if not any(point.unit and point.under_test for point in entry.versions):
        state.register.points.pop(entry.code, None)
    codes = sorted({point.unit for point in entry.versions if point.unit})
    for day in _changeable_days(state):
        units = (state.register.unit(code, day) for code in codes)
        yield from make_firm(state, day, filter(None, units))


def take_participant(state: BalancingState, _: ParticipantEntry) -> Iterator[Message]:
    """Follow a change of a provider's party.

    A transfer can be agreed after energy for its first day has been ordered.
    """
    for day in _changeable_days(state):
        for energy in state.energy_on(day):
            if (moved := with_parties(state.register, energy, state.rulebook.on(day))) != energy:
                yield state.energy.put(moved)


def take_schedule(state: BalancingState, schedule: UnitSchedule) -> Iterator[Message]:
    unpack(state, schedule.unit, schedule.day)
    changed = {energy.key: energy for energy in keep_baseline(state, schedule)}
    state.schedules.put(schedule)
    yield from announce(state, schedule.unit, schedule.day)
    changed |= {energy.key: energy for energy in measure(state, schedule.unit, schedule.day)}
    yield from changed.values()


def take_contract(state: BalancingState, contract: ReserveContract) -> Iterable[Message]:
    state.contracts.put(contract)
    return ()
