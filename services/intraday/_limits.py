"""How large an order may be, by the rulebook and by its owner's own wish."""

from collections.abc import Iterable

from schemas.calendar import day_text
from schemas.messages.base import Message
from schemas.messages.intraday import Order, SetIntradayLimits
from schemas.messages.terms import Market, Side
from schemas.rulebooks.sections import IntradayRules
from schemas.units import energy_of, mw_text
from services.intraday.state import IntradayState


def set_limits(state: IntradayState, limits: SetIntradayLimits) -> Iterable[Message]:
    """Store a participant's own limits for its later orders (as in ANRE 283/2020, point 107)."""
    state.register.require_entry(limits.participant, state.rules_at(limits.received_ms).intraday)
    state.limits[limits.participant] = limits
    return ()


def check_quantity(power_kw: int, rules: IntradayRules) -> None:
    if power_kw > rules.max_order_kw:
        most, got = mw_text(rules.max_order_kw), mw_text(power_kw)
        reason = f"expected at most {most} MW in one order, got {got}"
        raise rules.error("order-too-large", reason, "power_kw")
    check_step(power_kw, "power_kw", rules)


def check_step(power_kw: int, field: str, rules: IntradayRules) -> None:
    if power_kw % rules.quantity_step_kw:
        step, got = mw_text(rules.quantity_step_kw), mw_text(power_kw)
        raise rules.error("quantity-step", f"expected a multiple of {step} MW, got {got}", field)


def check_slices(order: Order, rules: IntradayRules) -> None:
    if order.peak_kw and order.open_kw > order.peak_kw * rules.max_iceberg_slices:
        least, got = mw_text(-(-order.open_kw // rules.max_iceberg_slices)), mw_text(order.peak_kw)
        reason = (
            f"expected a peak of at least {least} MW, so that the order has at most "
            f"{rules.max_iceberg_slices} slices, got {got}"
        )
        raise rules.error("peak-too-small", reason, "peak_kw")


def check_own_limit(state: IntradayState, order: Order, rules: IntradayRules) -> None:
    """Refuse an order that takes its owner above its own limit, unless the order shrinks."""
    own = state.limits.get(order.participant)
    limit_kw = own and (own.sell_kw if order.side is Side.SELL else own.buy_kw)
    if not isinstance(limit_kw, int) or _shrinks(state, order):
        return
    for interval in range(order.interval, order.interval + order.length):
        total_kw = order.open_kw + _committed_kw(state, order.participant, order, interval)
        if total_kw > limit_kw:
            reason = (
                f"expected at most {mw_text(limit_kw)} MW under your own limit, got "
                f"{mw_text(total_kw)} in interval {interval} with your other orders and trades"
            )
            raise rules.error("over-volume-limit", reason, "power_kw")


def _shrinks(state: IntradayState, order: Order) -> bool:
    former = state.open_orders[order.participant].get(order.key)
    return former is not None and order.open_kw < former.open_kw


def _committed_kw(state: IntradayState, participant: str, order: Order, interval: int) -> int:
    """A participant's other open orders on an order's side, and its net trades on that side."""
    open_kw = sum(
        other.open_kw
        for key, other in state.open_orders[participant].items()
        if (other.day, other.side) == (order.day, order.side)
        and other.interval <= interval < other.interval + other.length
        and key != order.key
    )
    position = state.positions.get(f"{day_text(order.day)}/{Market.INTRADAY}/{participant}")
    if position is None:
        return open_kw
    rules = state.rulebook.on(order.day)
    sold_wh = position.energy_wh[(interval - 1) * rules.intraday.minutes // rules.market.minutes]
    return open_kw + max(0, order.side.sign * sold_wh // energy_of(1, rules.market.minutes))
