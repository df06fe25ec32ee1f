"""What would not stand in the intraday market under a changed rulebook."""

from collections.abc import Iterator
from datetime import date

from schemas.errors import RuleError
from schemas.messages.intraday import Order
from schemas.rulebooks._versions import have_same_values
from schemas.rulebooks.rulebook import Rulebook
from schemas.rulebooks.sections import Rules
from services.intraday._limits import check_quantity
from services.intraday.checks import check_price
from services.intraday.state import IntradayState
from services.intraday.trading import LIVE


def objections(state: IntradayState, proposed: Rulebook, since: date) -> Iterator[str]:
    for order in state.orders.values():
        if order.day >= since and order.status in LIVE:
            was, comes = state.rulebook.on(order.day), proposed.on(order.day)
            if reason := _basis_changes(was, comes) or _fault_of(order, comes):
                yield f"{order.participant}'s order {order.order_id!r} for {order.day}: {reason}"
    for day in sorted({position.day for position in state.positions.values()}):
        if reason := _basis_changes(state.rulebook.on(day), proposed.on(day)):
            yield f"the trading for {day}: {reason}"


def _basis_changes(was: Rules, comes: Rules) -> str:
    if was.intraday.minutes != comes.intraday.minutes:
        return f"it has intervals of {was.intraday.minutes} minutes"
    same_cover = was.intraday.guarantee_required == comes.intraday.guarantee_required
    if not (same_cover and have_same_values(was.invoicing, comes.invoicing)):
        return "its guarantee was worked out on other terms"
    return ""


def _fault_of(order: Order, rules: Rules) -> str:
    try:
        check_price(order.price_cents, rules.intraday)
        check_quantity(order.open_kw, rules.intraday)
    except RuleError as error:
        return error.reason
    return ""
