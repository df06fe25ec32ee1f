"""Orders, their changes, and the trades that they make (ANRE 283/2020, points 182-195)."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from schemas.calendar import MINUTE, ONE_DAY, instant_text
from schemas.exchange import no_trades, with_trades
from schemas.messages.base import Message, Tick
from schemas.messages.intraday import (
    CancelOrder,
    ChangeOrder,
    IntradayPrice,
    Order,
    OrderAction,
    OrderStatus,
    PlaceOrder,
    ResumeOrder,
    Session,
    SuspendOrder,
)
from schemas.messages.terms import Market
from schemas.messages.trades import ExchangePosition, Trade
from schemas.rulebooks.rulebook import Rulebook
from schemas.rulebooks.sections import IntradayRules, Rules
from schemas.units import money_text
from services.intraday.book import Book
from streams.state import State

LIVE = (OrderStatus.OPEN, OrderStatus.SUSPENDED)


class IntradayState(State):
    def __init__(self, rulebook: Rulebook) -> None:
        super().__init__(rulebook)
        self.orders = self.table("orders", Order)
        self.sessions = self.table("sessions", Session)
        self.positions = self.table("positions", ExchangePosition)
        self.books: defaultdict[tuple[date, int], Book] = defaultdict(Book)

    def reindex(self) -> None:
        self.books.clear()
        for order in sorted(self.orders.values(), key=lambda order: order.priority):
            if order.status is OrderStatus.OPEN:
                book = self.books[order.day, order.interval]
                book.place(order.key, order.side, order.price_cents, order.open_kw)


def session_hours(rules: Rules, day: date, interval: int) -> tuple[int, int]:
    """When a product's session opens and closes (ANRE 283/2020, point 190)."""
    calendar = rules.intraday_calendar
    closes = calendar.start(day, interval) - rules.intraday.closes_minutes_before * MINUTE
    return calendar.at(day - ONE_DAY, rules.intraday.opens), closes


def place(state: IntradayState, request: PlaceOrder) -> Iterator[Message]:
    rules = state.rulebook.on(request.day)
    rules.intraday.require_interval(
        rules.intraday_calendar, request.day, request.interval, "interval"
    )
    _check_session(state, request, request.day, request.interval)
    _check_price(request.price_cents, rules.intraday)
    order = Order(
        participant=request.participant,
        order_id=request.order_id,
        day=request.day,
        interval=request.interval,
        side=request.side,
        price_cents=request.price_cents,
        open_kw=request.power_kw,
        status=OrderStatus.OPEN,
        priority=0,
    )
    if order.key in state.orders:
        reason = f"the order id {order.order_id!r} is already in use"
        raise rules.intraday.error("repeated-order-id", reason, "order_id")
    return _enter(state, order, request.received_ms)


def change(state: IntradayState, request: ChangeOrder) -> Iterator[Message]:
    """Any change is a new time stamp (point 188). A suspended order stays suspended."""
    order = _find(state, request, *LIVE)
    rules = state.rulebook.on(order.day).intraday
    if request.price_cents is None and request.power_kw is None:
        raise rules.error("no-change", "expected a new price or a new quantity", "price_cents")
    price_cents = order.price_cents if request.price_cents is None else request.price_cents
    _check_price(price_cents, rules)
    changed = order.but(price_cents=price_cents, open_kw=request.power_kw or order.open_kw)
    _lift(state, order)
    if order.status is OrderStatus.SUSPENDED:
        yield state.orders.put(changed)
    else:
        yield from _enter(state, changed, request.received_ms)


def cancel(state: IntradayState, request: CancelOrder) -> Iterator[Order]:
    yield _withdraw(state, _find(state, request, *LIVE), OrderStatus.CANCELLED)


def suspend(state: IntradayState, request: SuspendOrder) -> Iterator[Order]:
    yield _withdraw(state, _find(state, request, OrderStatus.OPEN), OrderStatus.SUSPENDED)


def resume(state: IntradayState, request: ResumeOrder) -> Iterator[Message]:
    return _enter(state, _find(state, request, OrderStatus.SUSPENDED), request.received_ms)


def close_sessions(state: IntradayState, tick: Tick) -> Iterator[Message]:
    """Orders expire with their session. A day leaves memory when its last session closes."""

    def is_closed(day: date, interval: int) -> bool:
        return session_hours(state.rulebook.on(day), day, interval)[1] <= tick.at_ms

    closed = {(s.day, s.interval) for s in state.sessions.values() if is_closed(s.day, s.interval)}
    if closed:
        for order in sorted(state.orders.values(), key=lambda order: order.key):
            if order.status in LIVE and (order.day, order.interval) in closed:
                yield _withdraw(state, order, OrderStatus.EXPIRED)
        state.sessions.discard(lambda session: (session.day, session.interval) in closed)
        for product in closed:
            state.books.pop(product, None)
    day = state.rulebook.day_of(tick.at_ms)
    while not is_closed(day, state.rulebook.on(day).intraday_calendar.count(day)):
        day -= ONE_DAY
    for marker in state.mark_complete("intraday", day):
        state.orders.discard(lambda order: order.day <= day)
        state.positions.discard(lambda position: position.day <= day)
        yield marker


def _check_session(state: IntradayState, request: OrderAction, day: date, interval: int) -> None:
    rules = state.rulebook.on(day)
    state.register.require_trader(request.participant, day, rules.intraday)
    opens, closes = session_hours(rules, day, interval)
    if request.received_ms < opens:
        reason = f"the session for interval {interval} of {day} opens at {instant_text(opens)}"
        raise rules.intraday.error("session-not-open", reason, "interval")
    if max(request.received_ms, state.now) >= closes:
        reason = f"the session for interval {interval} of {day} closed at {instant_text(closes)}"
        raise rules.intraday.error("session-closed", reason, "interval")


def _check_price(price_cents: int, rules: IntradayRules) -> None:
    if not rules.price_floor_cents <= price_cents <= rules.price_cap_cents:
        scale = f"{money_text(rules.price_floor_cents)} to {money_text(rules.price_cap_cents)}"
        reason = f"expected a price from {scale}, got {money_text(price_cents)}"
        raise rules.error("price-off-scale", reason, "price_cents")


def _find(state: IntradayState, request: OrderAction, *statuses: OrderStatus) -> Order:
    order = state.orders.get(f"{request.participant}/{request.order_id}")
    if order is None:
        rules = state.rules_at(request.received_ms).intraday
        raise rules.error("no-such-order", f"there is no order {request.order_id!r}", "order_id")
    if order.status not in statuses:
        expected = " or ".join(statuses)
        reason = f"expected order {order.order_id!r} to be {expected}, but it is {order.status}"
        raise state.rulebook.on(order.day).intraday.error("wrong-status", reason, "order_id")
    _check_session(state, request, order.day, order.interval)
    return order


def _lift(state: IntradayState, order: Order) -> None:
    if order.status is OrderStatus.OPEN:
        state.books[order.day, order.interval].remove(order.key, order.side, order.price_cents)


def _withdraw(state: IntradayState, order: Order, status: OrderStatus) -> Order:
    _lift(state, order)
    return state.orders.put(order.but(status=status))


def _enter(state: IntradayState, order: Order, now: int) -> Iterator[Message]:
    """Give an order the next time stamp and let it trade."""
    product = f"{order.day}/{order.interval}"
    session = state.sessions.get(product) or Session(day=order.day, interval=order.interval)
    order = state.orders.put(order.but(status=OrderStatus.OPEN, priority=session.stamps))
    book = state.books[order.day, order.interval]
    matches = book.place(order.key, order.side, order.price_cents, order.open_kw)
    rules = state.rulebook.on(order.day)
    for number, (resting_key, price_cents, power_kw) in enumerate(matches, session.trades + 1):
        match = IntradayPrice(
            trade_id=f"ID-{order.day}-{order.interval}-{number}",
            day=order.day,
            interval=order.interval,
            start_ms=rules.intraday_calendar.start(order.day, order.interval),
            minutes=rules.intraday.minutes,
            price_cents=price_cents,
            power_kw=power_kw,
            traded_ms=now,
        )
        yield match
        for key in (resting_key, order.key):
            yield from _fill(state, state.orders[key], match, rules)
        yield state.orders[resting_key]
    state.sessions[product] = session.but(
        stamps=session.stamps + 1, trades=session.trades + len(matches)
    )
    yield state.orders[order.key]


def _fill(
    state: IntradayState, order: Order, match: IntradayPrice, rules: Rules
) -> Iterator[Message]:
    """One side's confirmation (point 195) and the exchange's notification of it (point 206)."""
    open_kw = order.open_kw - match.power_kw
    state.orders.put(
        order.but(open_kw=open_kw, status=order.status if open_kw else OrderStatus.FILLED)
    )
    trade = Trade(
        market=Market.INTRADAY,
        zone=rules.market.zone,
        participant=order.participant,
        side=order.side,
        order_id=order.order_id,
        **match.model_dump(),
    )
    yield trade
    nothing = no_trades(Market.INTRADAY, order.participant, order.day, rules.calendar)
    position = state.positions.get(nothing.key, nothing)
    yield state.positions.put(with_trades(position, [trade], rules.calendar))
