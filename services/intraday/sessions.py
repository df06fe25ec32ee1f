"""What time and the market operator do to the market."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date

from schemas._size_limits import OVERSIZED
from schemas.calendar import HOUR, MINUTE, ONE_DAY
from schemas.messages.base import Message, Tick
from schemas.messages.intraday import (
    HaltIntraday,
    IntradayStatus,
    Order,
    OrderStatus,
    SessionsClosed,
)
from schemas.messages.registrations import BalancingGuarantee
from schemas.messages.registry import ParticipantEntry
from schemas.messages.scheduling import PartySize
from schemas.messages.standing import Guarantee, Payment, Suspension
from schemas.register import require_operator
from schemas.standings import UNCOVERED
from services.intraday._deadlines import end_overdue
from services.intraday._size import first_excess
from services.intraday.checks import has_party, reserve_for, session_hours
from services.intraday.depth import snapshot
from services.intraday.event import Event
from services.intraday.state import IntradayState
from services.intraday.trading import LIVE, withdraw, withdraw_all


def pass_time(state: IntradayState, tick: Tick) -> Iterator[Message]:
    """Orders expire with their session (ANRE 283/2020, point 194.6), and hours are summed up."""
    yield from end_overdue(state, tick.at_ms)
    state.snapshots_given.clear()
    closed = {
        session.contract
        for session in state.sessions.values()
        if session_hours(state.rulebook.on(session.day), session.day, session.interval)[1]
        <= tick.at_ms
    }
    if closed:
        yield from _end_orders(state, lambda order: order.contract in closed, OrderStatus.EXPIRED)
    for _, session in sorted(state.sessions.items()):
        if session.changes > session.snapshot:
            yield snapshot(state, session)
    state.sessions.discard(lambda session: session.contract in closed)
    for contract in closed:
        state.books.pop(contract, None)
        state.depth.pop(contract, None)
    for key, summary in sorted(state.summaries.items()):
        if summary.hour_ms + HOUR <= tick.at_ms:
            yield state.summaries.pop(key)
    yield from _markers(state, tick.at_ms)


def _markers(state: IntradayState, now: int) -> Iterator[Message]:
    """Tell scheduling which intervals and days have all their trades (point 206)."""
    lead_ms = state.rules_at(now).intraday.closes_minutes_before * MINUTE
    calendar = state.rules_at(now + lead_ms).intraday_calendar
    day, interval = calendar.locate(now + lead_ms)
    marker = SessionsClosed(through_ms=calendar.start(day, interval))
    if state.closed.get(marker.key) != marker:
        yield state.closed.put(marker)
    finished: date = day if interval == calendar.count(day) else day - ONE_DAY
    for complete in state.mark_complete("intraday", finished):
        state.orders.discard(lambda order: order.day <= finished)
        state.sizes.discard(lambda size: size.day <= finished)
        _put_away(state, finished)
        yield complete


def _put_away(state: IntradayState, finished: date) -> None:
    """Take a finished day's positions out of memory, keeping what a cancellation needs."""
    for position in [each for each in state.positions.values() if each.day <= finished]:
        state.closed_positions.put(state.positions.pop(position.key))
    state.known_costs.clear()
    oldest = finished - state.rules_at(state.now).intraday.cancellation_days * ONE_DAY
    for table in (state.closed_positions, state.matches):
        table.discard_before(oldest)


def halt(state: IntradayState, request: HaltIntraday) -> Iterator[IntradayStatus]:
    """Halt or resume trading (points 191, 214 and 215).

    During a halt, orders can only be cancelled or suspended.
    """
    require_operator(request, state.rules_at(request.received_ms).intraday)
    yield state.status.put(
        IntradayStatus(halted=request.halted, reason=request.reason, since_ms=request.received_ms)
    )


def take_guarantee(state: IntradayState, news: Guarantee | Payment) -> Iterable[Message]:
    yield from state.standings.follow(news)
    yield from cancel_uncovered(state, news.participant)


def cancel_uncovered(state: IntradayState, participant: str) -> Iterator[Message]:
    """Cancel the orders that the guarantee no longer covers, newest first (point 199)."""
    for order in state.newest_first([participant]):
        if order.reserved_cents and state.standings.is_short(participant):
            yield from withdraw(state, order.but(reason=UNCOVERED), OrderStatus.CANCELLED)


def take_suspension(state: IntradayState, suspension: Suspension) -> Iterator[Message]:
    """Cancel the orders of a participant that has been suspended (point 808)."""
    if state.standings.note(suspension):
        owner = suspension.participant
        reason = f"{owner} is suspended: {suspension.reason}"
        yield from _end_orders(
            state, lambda order: order.participant == owner, OrderStatus.CANCELLED, reason
        )


def take_entry(state: IntradayState, entry: ParticipantEntry) -> Iterator[Message]:
    """Follow a change in the register: cancel the orders left without a party (point 787)."""

    def is_uncovered(order: Order) -> bool:
        return order.participant == entry.code and not has_party(state, order)

    state.known_costs.clear()
    if not entry.versions:
        state.limits.pop(entry.code, None)
    yield from _end_orders(state, is_uncovered, OrderStatus.CANCELLED, "no party answers for it")
    yield from _cancel_oversized(state, entry.code)
    yield from _reserve_again(state, entry.code)


def _reserve_again(state: IntradayState, participant: str) -> Iterator[Message]:
    """Recompute what a participant's orders reserve, as its reverse charge may have changed."""
    for order in state.newest_first([participant]):
        rules, costs = state.rulebook.on(order.day), state.costs(participant, order.day)
        if (cents := reserve_for(order, rules.intraday, costs)) != order.reserved_cents:
            event = Event(state, order.contract)
            event.store(order.but(reserved_cents=cents))
            yield from event.finish()
    yield from cancel_uncovered(state, participant)


def take_size(state: IntradayState, news: BalancingGuarantee | PartySize) -> Iterator[Message]:
    state.size_limits.take(news)
    return _cancel_oversized(state, news.party)


def _cancel_oversized(state: IntradayState, code: str) -> Iterator[Message]:
    """Cancel a group's orders, newest first, until the rest fit its size limit."""
    days = {session.day for session in state.sessions.values()}
    members = {
        member
        for day in days
        for member in state.size_limits.group_of(code, day, state.rulebook.on(day))
    }
    for order in state.newest_first(members):
        if first_excess(state, order):
            yield from withdraw(state, order.but(reason=OVERSIZED), OrderStatus.CANCELLED)


def _end_orders(
    state: IntradayState, chosen: Callable[[Order], bool], status: OrderStatus, reason: str = ""
) -> Iterator[Message]:
    live = [order for order in state.orders.rows.values() if order.status in LIVE and chosen(order)]
    return withdraw_all(state, sorted(live, key=lambda order: order.key), status, reason)
