"""What must hold before an order may enter the book (ANRE 283/2020, points 182-193 and 199)."""

from datetime import date

from schemas._costs import Costs
from schemas._responsibility import may_trade_at
from schemas.calendar import MINUTE, ONE_DAY, instant_text
from schemas.messages.intraday import (
    Execution,
    Order,
    OrderAction,
    OrderStatus,
    PlaceOrder,
    SelfTrade,
)
from schemas.rulebooks.sections import IntradayRules, Rules
from schemas.standings import exposure
from schemas.units import energy_of, money_text
from services.intraday._limits import check_own_limit, check_quantity, check_slices, check_step
from services.intraday._size import first_excess
from services.intraday.state import IntradayState


def session_hours(rules: Rules, day: date, interval: int) -> tuple[int, int]:
    """When the session opens and closes for delivery that starts in an interval (point 190)."""
    calendar = rules.intraday_calendar
    closes = calendar.start(day, interval) - rules.intraday.closes_minutes_before * MINUTE
    return calendar.at(day - ONE_DAY, rules.intraday.opens), closes


def reserve_for(order: Order, rules: IntradayRules, costs: Costs | None = None) -> int:
    """What an order's open power needs of the guarantee; with its owner's `costs`, in full."""
    if not rules.guarantee_required:
        return 0
    energy_wh = energy_of(order.open_kw, order.length * rules.minutes)
    return (costs.of_order if costs else exposure)(order.side, order.price_cents, energy_wh)


def check_contract(request: PlaceOrder, rules: Rules) -> None:
    """A standard product (point 182), or a contract that the user defines (185¹)."""
    intraday, calendar = rules.intraday, rules.intraday_calendar
    intraday.require_interval(calendar, request.day, request.interval, "interval")
    if request.length > 1:
        last = request.interval + request.length - 1
        intraday.require_interval(calendar, request.day, last, "length")
    is_aligned = (request.interval - 1) % request.length == 0
    is_standard = is_aligned and request.length * intraday.minutes in intraday.products
    if not is_standard and intraday.user_defined_contracts:
        _check_user_contract(request, intraday)
    elif not is_standard:
        lengths = " or ".join(map(str, intraday.products))
        reason = (
            f"expected a product of {lengths} minutes that starts on a multiple of its length, "
            f"got {request.length * intraday.minutes} minutes from interval {request.interval}"
        )
        raise intraday.error("no-such-product", reason, "length")


def _check_user_contract(request: PlaceOrder, rules: IntradayRules) -> None:
    """OPCOM intraday procedure, 7.3.1."""
    step = rules.user_contract_step_minutes
    if (request.interval - 1) * rules.minutes % step or request.length * rules.minutes % step:
        reason = (
            f"expected a contract that starts and ends on a multiple of {step} minutes, "
            f"got {request.length * rules.minutes} minutes from interval {request.interval}"
        )
        raise rules.error("no-such-product", reason, "length")


def require_offered(is_offered: bool, what: str, rules: IntradayRules, field: str = "") -> None:
    if not is_offered:
        raise rules.error("not-offered", f"this market's rulebook does not allow {what}", field)


def check_conditions(request: PlaceOrder, now: int, rules: IntradayRules) -> None:
    """What an order may say beyond its price and quantity."""
    if request.self_trade is not SelfTrade.ALLOW:
        require_offered(rules.self_trade_prevention, "self-trade prevention", rules, "self_trade")
    if request.peak_kw is not None:
        require_offered(rules.iceberg_orders, "iceberg orders", rules, "peak_kw")
        _require_resting(request, "peak_kw", rules)
        check_step(request.peak_kw, "peak_kw", rules)  # Each slice can become a trade.
    if request.expires_ms is not None:
        require_offered(rules.good_till_time_orders, "good-till-time orders", rules, "expires_ms")
        _require_resting(request, "expires_ms", rules)
        if request.expires_ms <= now:
            got = instant_text(request.expires_ms)
            reason = f"expected an expiry after {instant_text(now)}, got {got}"
            raise rules.error("already-expired", reason, "expires_ms")


def _require_resting(request: PlaceOrder, field: str, rules: IntradayRules) -> None:
    if request.execution is not Execution.REST:
        reason = f"{field} is only for an order that rests, and this one is {request.execution}"
        raise rules.error("conflicting-terms", reason, field)


def check_price(price_cents: int, rules: IntradayRules) -> None:
    if not rules.price_floor_cents <= price_cents <= rules.price_cap_cents:
        scale = f"{money_text(rules.price_floor_cents)} to {money_text(rules.price_cap_cents)}"
        reason = f"expected a price from {scale}, got {money_text(price_cents)}"
        raise rules.error("price-off-scale", reason, "price_cents")


def check_session(state: IntradayState, request: OrderAction, order: Order, rules: Rules) -> None:
    opens, closes = session_hours(rules, order.day, order.interval)
    if opens <= request.received_ms and max(request.received_ms, state.now) < closes:
        return
    session = f"the session for interval {order.interval} of {order.day}"
    if request.received_ms < opens:
        raise rules.intraday.error(
            "session-not-open", f"{session} opens at {instant_text(opens)}", "interval"
        )
    raise rules.intraday.error(
        "session-closed", f"{session} closed at {instant_text(closes)}", "interval"
    )


def has_party(state: IntradayState, order: Order) -> bool:
    """Whether a party answers for an order's owner in the order's first and last interval.

    In Romania the last can lie in the next national day.
    """
    rules, owner = state.rulebook.on(order.day), order.participant
    if rules.market.time_zone == rules.market.national_time_zone:
        return state.register.party_of(owner, order.day) is not None
    ends = {order.interval, order.interval + order.length - 1}
    starts = (rules.intraday_calendar.start(order.day, interval) for interval in ends)
    return all(may_trade_at(state.register, owner, start, rules) for start in starts)


def check_entry(state: IntradayState, order: Order, rules: IntradayRules) -> None:
    """Refuse an order that may not enter the book now.

    `order.reserved_cents` is what it has reserved so far.
    """
    state.register.require_trader(order.participant, order.day, rules)
    if not has_party(state, order):
        reason = f"no party answers for {order.participant} on the national day that this reaches"
        raise rules.error("no-party", reason, "interval")
    state.standings.require_not_suspended(order.participant, rules)
    if (status := state.status.get("status")) and status.halted:
        raise rules.error("market-halted", f"trading is halted: {status.reason}")
    check_quantity(order.open_kw, rules)
    check_slices(order, rules)
    check_own_limit(state, order, rules)
    if found := first_excess(state, order):
        interval, excess = found
        raise excess.error(interval, rules, "power_kw")
    costs = state.costs(order.participant, order.day)
    more_cents = reserve_for(order, rules, costs) - order.reserved_cents
    state.standings.require_free(order.participant, more_cents, rules, "power_kw")
    is_barred = order.self_trade is SelfTrade.ALLOW and not rules.self_trades
    if is_barred or order.self_trade is SelfTrade.REJECT:
        for key, _, _ in state.books[order.contract].preview(
            order.side, order.price_cents, order.open_kw
        ):
            if (resting := state.orders[key]).participant == order.participant:
                reason = f"this would trade with your own order {resting.order_id!r}"
                raise rules.error("self-trade", reason, "price_cents")


def find_order(state: IntradayState, request: OrderAction, *statuses: OrderStatus) -> Order:
    """The participant's order, if the action applies to it now (point 187)."""
    order = state.orders.get(f"{request.participant}/{request.order_id}")
    if order is None:
        reason = f"there is no order {request.order_id!r}"
        raise state.rules_at(request.received_ms).intraday.error(
            "no-such-order", reason, "order_id"
        )
    rules = state.rulebook.on(order.day)
    if order.status not in statuses:
        expected = " or ".join(statuses)
        reason = f"expected order {order.order_id!r} to be {expected}, but it is {order.status}"
        raise rules.intraday.error("wrong-status", reason, "order_id")
    check_session(state, request, order, rules)
    return order
