"""What a participant can do with an order (ANRE 283/2020, points 185-188)."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from schemas._unchecked import unchecked
from schemas.errors import RuleError
from schemas.messages.base import Message, OrderOutcome, Outcome
from schemas.messages.intraday import (
    CancelOrder,
    CancelOrders,
    ChangeOrder,
    Contract,
    Execution,
    Order,
    OrderAction,
    OrderStatus,
    PlaceBasket,
    PlaceOrder,
    ResumeOrder,
    SuspendOrder,
)
from schemas.units import mw_text
from services.intraday._limits import check_quantity, check_slices
from services.intraday.checks import (
    check_conditions,
    check_contract,
    check_entry,
    check_price,
    check_session,
    find_order,
    require_offered,
)
from services.intraday.event import MAX_LISTED, Event
from services.intraday.state import LIVE, IntradayState

__all__ = [
    "LIVE",
    "cancel",
    "cancel_all",
    "change",
    "place",
    "place_basket",
    "resume",
    "suspend",
    "withdraw",
    "withdraw_all",
]

_unchecked_order = unchecked(Order)


def place(state: IntradayState, request: PlaceOrder) -> Iterator[Message]:
    order = _new_order(state, request)
    return _answered(request, _enter(state, request, order), order)


def place_basket(state: IntradayState, basket: PlaceBasket) -> Iterator[Message]:
    """Place all of a basket's orders, or none."""
    checkpoint = state.checkpoint()
    try:
        yield from _enter_basket(state, basket)
    except RuleError:
        state._undo_entries(checkpoint)  # The stage's own undoing would rebuild every book.
        raise


def _enter_basket(state: IntradayState, basket: PlaceBasket) -> Iterator[Message]:
    requests, rules = basket.as_orders(), state.rules_at(basket.received_ms).intraday
    require_offered(rules.baskets, "baskets", rules)
    orders, outcomes = [], list[OrderOutcome]()
    for number, request in enumerate(requests):
        with _naming_order(number):
            orders.append(_new_order(state, request))
    for number, (request, order) in enumerate(zip(requests, orders, strict=True)):
        with _naming_order(number):
            event = _enter(state, request, order)
            outcomes.append(outcome := event.outcome(order.key))
            if request.execution is Execution.FILL_OR_KILL and not outcome.traded_kw:
                reason = f"{mw_text(order.open_kw)} MW of {order.order_id!r} cannot trade at once"
                raise rules.error("not-filled", reason, "power_kw")
        yield from event.finish()
    yield basket.accepted(tuple(outcomes))


@contextmanager
def _naming_order(number: int) -> Iterator[None]:
    try:
        yield
    except RuleError as error:
        field = f"orders.{number}.{error.field}".rstrip(".")
        raise RuleError(error.code, error.reason, error.article, field) from None


def _new_order(state: IntradayState, request: PlaceOrder) -> Order:
    rules = state.rulebook.on(request.day)
    order = _unchecked_order(
        participant=request.participant,
        order_id=request.order_id,
        day=request.day,
        interval=request.interval,
        length=request.length,
        side=request.side,
        price_cents=request.price_cents,
        open_kw=request.power_kw,
        status=OrderStatus.OPEN,
        expires_ms=request.expires_ms,
        peak_kw=request.peak_kw,
        self_trade=request.self_trade,
    )
    check_contract(request, rules)
    check_session(state, request, order, rules)
    check_price(order.price_cents, rules.intraday)
    check_conditions(request, max(request.received_ms, state.now), rules.intraday)
    return order


def _enter(state: IntradayState, request: PlaceOrder, order: Order) -> Event:
    rules = state.rulebook.on(request.day)
    if order.key in state.orders:
        reason = f"the order id {order.order_id!r} is already in use"
        raise rules.intraday.error("repeated-order-id", reason, "order_id")
    check_entry(state, order, rules.intraday)
    event = Event(state, order.contract)
    event.enter(order, request.received_ms, request.execution)
    state.watch_expiry(order)
    return event


def _answered(request: OrderAction, event: Event, order: Order) -> Iterator[Message]:
    return iter([*event.finish(), request.accepted((event.outcome(order.key),))])


def change(state: IntradayState, request: ChangeOrder) -> Iterator[Message]:
    """Change an order's price or quantity. It loses its time priority, and may stay suspended."""
    order = find_order(state, request, *LIVE)
    rules = state.rulebook.on(order.day).intraday
    if request.price_cents is None and request.power_kw is None:
        raise rules.error("no-change", "expected a new price or a new quantity", "price_cents")
    price_cents = order.price_cents if request.price_cents is None else request.price_cents
    check_price(price_cents, rules)
    changed = order.but(price_cents=price_cents, open_kw=request.power_kw or order.open_kw)
    event = Event(state, order.contract)
    if order.status is OrderStatus.SUSPENDED:
        check_quantity(changed.open_kw, rules)
        check_slices(changed, rules)
        event.store(changed)
    else:
        check_entry(state, changed, rules)
        event.withdraw(order, OrderStatus.SUSPENDED)
        event.enter(changed, request.received_ms)
    return _answered(request, event, order)


def cancel(state: IntradayState, request: CancelOrder) -> Iterator[Message]:
    order = find_order(state, request, *LIVE)
    event = Event(state, order.contract)
    event.withdraw(order, OrderStatus.CANCELLED)
    return _answered(request, event, order)


def cancel_all(state: IntradayState, request: CancelOrders) -> Iterator[Message]:
    """Cancel the orders that match. This is accepted even if none does, and during a halt."""
    rules = state.rules_at(request.received_ms).intraday
    state.register.require_entry(request.participant, rules)
    if request.interval is not None:
        if request.day is None:
            raise rules.error("malformed", "expected a day with the interval", "day")
        calendar = state.rulebook.on(request.day).intraday_calendar
        rules.require_interval(calendar, request.day, request.interval, "interval")
    wanted = request.model_dump(include={"day", "interval", "length", "side"}, exclude_none=True)
    orders = [
        order
        for order in state.live_orders(request.participant)
        if all(getattr(order, name) == value for name, value in wanted.items())
    ]
    yield from withdraw_all(state, orders, OrderStatus.CANCELLED)
    yield request.accepted(
        tuple(
            OrderOutcome(order_id=order.order_id, outcome=Outcome.CANCELLED, open_kw=order.open_kw)
            for order in orders[:MAX_LISTED]
        )
    )


def suspend(state: IntradayState, request: SuspendOrder) -> Iterator[Message]:
    order = find_order(state, request, OrderStatus.OPEN)
    event = Event(state, order.contract)
    event.withdraw(order, OrderStatus.SUSPENDED)
    return _answered(request, event, order)


def resume(state: IntradayState, request: ResumeOrder) -> Iterator[Message]:
    order = find_order(state, request, OrderStatus.SUSPENDED)
    check_entry(state, order, state.rulebook.on(order.day).intraday)
    event = Event(state, order.contract)
    event.enter(order, request.received_ms)
    return _answered(request, event, order)


def withdraw_all(
    state: IntradayState, orders: Iterable[Order], status: OrderStatus, reason: str = ""
) -> Iterator[Message]:
    """Withdraw orders in one event for each contract, so that its depth changes only once."""
    events: dict[Contract, Event] = {}
    for order in orders:
        if order.contract not in events:
            events[order.contract] = Event(state, order.contract)
        events[order.contract].withdraw(order.but(reason=reason), status)
    for event in events.values():
        yield from event.finish()


def withdraw(state: IntradayState, order: Order, status: OrderStatus) -> Iterator[Message]:
    event = Event(state, order.contract)
    event.withdraw(order, status)
    return event.finish()
