"""Good-till-time orders and dead-man timers.

The clock ticks only once a minute. So whatever is due also ends just before each submission about
orders, and nothing ever trades past its deadline.
"""

from collections.abc import Callable, Iterable, Iterator
from heapq import heappop
from typing import TypeVar

from schemas.errors import RuleError
from schemas.messages.base import Message, Submission
from schemas.messages.intraday import DeadManTimer, OrderStatus, SetDeadManTimer
from services.intraday.checks import require_offered
from services.intraday.state import LIVE, IntradayState
from services.intraday.trading import withdraw_all

TIME_IS_UP = "the time that it was good till has come"
WENT_QUIET = "the dead-man timer was not renewed"

S = TypeVar("S", bound=Submission)
Handler = Callable[[IntradayState, S], Iterable[Message]]


def set_timer(state: IntradayState, request: SetDeadManTimer) -> Iterator[Message]:
    """Start, renew or stop a dead-man timer. Stopping works even if timers are switched off."""
    rules = state.rules_at(request.received_ms).intraday
    state.register.require_entry(request.participant, rules)
    if request.timeout_seconds:
        require_offered(rules.dead_man_timer, "a dead-man timer", rules)
        fires_ms = request.received_ms + 1000 * request.timeout_seconds
        state.timers.put(DeadManTimer(participant=request.participant, fires_ms=fires_ms))
    else:
        state.timers.pop(request.participant, None)
    state.find_first_timer()
    yield request.accepted()


def end_overdue(state: IntradayState, now: int) -> Iterator[Message]:
    """Expire the orders whose time is up, and fire the timers that are due, each once."""
    due = {}  # An order whose basket failed and was sent again is in the heap twice.
    while state.expiries and state.expiries[0][0] <= now:
        expires_ms, key = heappop(state.expiries)
        order = state.orders.get(key)
        if order and order.status in LIVE and order.expires_ms == expires_ms:
            due[key] = order
    yield from withdraw_all(state, list(due.values()), OrderStatus.EXPIRED, TIME_IS_UP)
    if state.first_timer_ms <= now:
        for timer in [timer for timer in state.timers.values() if timer.fires_ms <= now]:
            del state.timers[timer.participant]
            orders = state.live_orders(timer.participant)
            yield from withdraw_all(state, orders, OrderStatus.CANCELLED, WENT_QUIET)
        state.find_first_timer()


def after_deadlines(handler: Handler[S]) -> Handler[S]:
    """Wrap a handler so that overdue orders end first, and stay ended if it rejects."""

    def handle(state: IntradayState, request: S) -> Iterable[Message]:
        now = request.received_ms
        if now < state.first_timer_ms and not (state.expiries and state.expiries[0][0] <= now):
            return handler(state, request)
        ended = list(end_overdue(state, now))
        checkpoint = state.checkpoint()
        try:
            return [*ended, *handler(state, request)]
        except RuleError as error:
            state.undo(checkpoint)
            return [*ended, request.rejected(error)]

    return handle
