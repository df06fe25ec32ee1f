"""How far an order gets in the book, given what it says to do on meeting its owner's orders."""

from typing import NamedTuple

from schemas.messages.intraday import Order, SelfTrade
from services.intraday.state import IntradayState

PREVENTED = "it would have traded with your own order"

_CANCELS_RESTING = (SelfTrade.CANCEL_RESTING, SelfTrade.CANCEL_BOTH)
_CANCELS_INCOMING = (SelfTrade.CANCEL_INCOMING, SelfTrade.CANCEL_BOTH)


class Reach(NamedTuple):
    """How much of an incoming order can trade, and what self-trade prevention cancels.

    `cancelled` are the owner's resting orders. `is_stopped` cancels the incoming order's remainder.
    """

    tradable_kw: int
    cancelled: list[Order]
    is_stopped: bool


def reach_of(state: IntradayState, order: Order) -> Reach:
    """Work out an order's reach, without trading.

    An order of the same owner counts only if this one would get to it, by price and time.
    """
    own = state.open_orders[order.participant]
    tradable_kw, cancelled = 0, dict[str, Order]()
    for key, _, power_kw in state.books[order.contract].crossing(order.side, order.price_cents):
        if key not in own or order.self_trade is SelfTrade.ALLOW:
            if (tradable_kw := tradable_kw + power_kw) >= order.open_kw:
                break
            continue
        if order.self_trade in _CANCELS_RESTING:
            cancelled[key] = own[key]
        if order.self_trade in _CANCELS_INCOMING:
            return Reach(tradable_kw, list(cancelled.values()), is_stopped=True)
    return Reach(min(tradable_kw, order.open_kw), list(cancelled.values()), is_stopped=False)
