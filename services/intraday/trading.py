"""What a participant can do with an order (ANRE 283/2020, points 185-188)."""

from collections.abc import Iterator

from schemas.messages.base import Message
from schemas.messages.intraday import (
    CancelOrder,
    ChangeOrder,
    Order,
    OrderStatus,
    PlaceOrder,
    ResumeOrder,
    SuspendOrder,
)
from services.intraday._limits import check_quantity
from services.intraday.checks import (
    check_contract,
    check_entry,
    check_price,
    check_session,
    find_order,
)
from services.intraday.event import Event
from services.intraday.state import IntradayState

LIVE = (OrderStatus.OPEN, OrderStatus.SUSPENDED)


def place(state: IntradayState, request: PlaceOrder) -> Iterator[Message]:
    rules = state.rulebook.on(request.day)
    order = Order(
        participant=request.participant,
        order_id=request.order_id,
        day=request.day,
        interval=request.interval,
        length=request.length,
        side=request.side,
        price_cents=request.price_cents,
        open_kw=request.power_kw,
        status=OrderStatus.OPEN,
    )
    check_contract(request, rules)
    check_session(state, request, order, rules)
    check_price(order.price_cents, rules.intraday)
    if order.key in state.orders:
        reason = f"the order id {order.order_id!r} is already in use"
        raise rules.intraday.error("repeated-order-id", reason, "order_id")
    check_entry(state, order, rules.intraday)
    event = Event(state, order.contract)
    event.enter(order, request.received_ms, request.execution)
    return event.finish()


def change(state: IntradayState, request: ChangeOrder) -> Iterator[Message]:
    """Any change is a new time stamp. A suspended order stays suspended."""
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
        event.store(changed)
    else:
        check_entry(state, changed, rules)
        event.withdraw(order, OrderStatus.SUSPENDED)
        event.enter(changed, request.received_ms)
    return event.finish()


def cancel(state: IntradayState, request: CancelOrder) -> Iterator[Message]:
    return withdraw(state, find_order(state, request, *LIVE), OrderStatus.CANCELLED)


def suspend(state: IntradayState, request: SuspendOrder) -> Iterator[Message]:
    return withdraw(state, find_order(state, request, OrderStatus.OPEN), OrderStatus.SUSPENDED)


def resume(state: IntradayState, request: ResumeOrder) -> Iterator[Message]:
    order = find_order(state, request, OrderStatus.SUSPENDED)
    check_entry(state, order, state.rulebook.on(order.day).intraday)
    event = Event(state, order.contract)
    event.enter(order, request.received_ms)
    return event.finish()


def withdraw(state: IntradayState, order: Order, status: OrderStatus) -> Iterator[Message]:
    event = Event(state, order.contract)
    event.withdraw(order, status)
    return event.finish()
