"""A delivery day opens at the gate, ends at midnight, is confirmed, and is at last forgotten."""

from collections.abc import Iterable, Iterator
from datetime import date

from schemas.calendar import ONE_DAY, days_between
from schemas.messages.base import Message, Tick
from schemas.messages.day_ahead import DayAheadPrices
from schemas.messages.registry import UnitEntry
from schemas.messages.reserves import ReserveContract
from schemas.messages.scheduling import UnitSchedule
from services.balancing.availability import announce
from services.balancing.candidates import prepare
from services.balancing.confirmations import confirm_days
from services.balancing.delivery import measure, peers
from services.balancing.final_check import make_firm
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
    ended = state.mark_complete("balancing", today - ONE_DAY)
    yield from ended
    yield from confirm_days(state, tick.at_ms)
    if ended:
        _forget(state, today)
    prepare(state, tick.at_ms)


def _forget(state: BalancingState, today: date) -> None:
    """Yesterday says which units ran at midnight. Trades wait for corrections of the meters."""
    yesterday = today - ONE_DAY
    oldest = today - state.rulebook.on(today).balancing.correction_days * ONE_DAY
    state.offers.discard(lambda offer: offer.day < yesterday)
    state.declarations.discard(lambda declared: declared.day < yesterday)
    state.prices.discard(lambda prices: prices.day < today - PRICE_HISTORY)
    state.contracts.discard(lambda contract: contract.terms.last_day < today)
    state.energy.discard(lambda energy: energy.day < oldest)
    state.confirmations.discard(lambda confirmation: confirmation.day < oldest)
    state.contests.discard(lambda contest: contest.day < oldest)
    state.schedules.discard(lambda schedule: not _matters(state, schedule.unit, schedule.day))
    state.outputs.discard(lambda output: not _matters(state, output.unit, output.day))
    for code in state.register.units:
        begun = [each for each in state.standing.under(code) if each.first_day <= today]
        for replaced in begun[:-1]:
            del state.standing[f"{code}/{replaced.first_day}"]


def _matters(state: BalancingState, code: str, day: date) -> bool:
    if day >= state.complete_through("balancing") or f"{day}/{code}" in state.energy:
        return True
    return any(f"{day}/{peer.code}" in state.energy for peer in peers(state, code, day))


def take_prices(state: BalancingState, prices: DayAheadPrices) -> Iterator[Message]:
    """Prices that come after the gate replace those that stood in for them."""
    if prices.zone == state.rulebook.on(prices.day).market.zone:
        state.prices[str(prices.day)] = prices
        if state.is_open(prices.day):
            yield from make_firm(state, prices.day, state.register.units_on(prices.day))


def take_unit(state: BalancingState, entry: UnitEntry) -> Iterator[Message]:
    state.reindex()
    today = state.rulebook.day_of(state.now)
    for day in filter(state.is_open, (today, today + ONE_DAY)):
        yield from make_firm(state, day, filter(None, [state.register.unit(entry.code, day)]))


def take_schedule(state: BalancingState, schedule: UnitSchedule) -> Iterator[Message]:
    state.schedules.put(schedule)
    yield from announce(state, schedule.unit, schedule.day)
    yield from measure(state, schedule.unit, schedule.day)


def take_contract(state: BalancingState, contract: ReserveContract) -> Iterable[Message]:
    state.contracts.put(contract)
    return ()
