"""Orders against the size limit of their owner's party (ANRE 283/2020, point 642(3))."""

from collections.abc import Iterator

from schemas._size_limits import Commitment, Excess, quarters_of
from schemas.messages.intraday import Order
from schemas.messages.terms import Market
from schemas.rulebooks.sections import Rules
from schemas.units import energy_of
from services.intraday.state import IntradayState


def first_excess(state: IntradayState, order: Order) -> tuple[int, Excess] | None:
    """The first interval in which an order would take its party above its size limit."""
    rules = state.rulebook.on(order.day)
    if not (group := state.size_limits.group_of(order.participant, order.day, rules)):
        return None
    own = _commitment(order, rules)
    others = (each for code in group for each in _commitments(state, code, order, rules))
    found = state.size_limits.excess(group, order.day, order.side, (own, *others), rules)
    for quarter in own.quarters:
        if excess := found.get((order.participant, quarter)):
            return quarter * 15 // rules.intraday.minutes + 1, excess
    return None


def _commitments(
    state: IntradayState, code: str, order: Order, rules: Rules
) -> Iterator[Commitment]:
    """A participant's other open orders on that order's day and side, and its trades."""
    for key, other in state.open_orders[code].items():
        if (other.day, other.side) == (order.day, order.side) and key != order.key:
            yield _commitment(other, rules)
    position = state.positions.get(f"{order.day}/{Market.INTRADAY}/{code}")
    minutes = rules.market.minutes
    for interval, sold_wh in enumerate(position.energy_wh if position else (), 1):
        if sold_wh:
            power_kw = order.side.sign * sold_wh // energy_of(1, minutes)
            yield Commitment(code, quarters_of(interval, minutes), power_kw)


def _commitment(order: Order, rules: Rules) -> Commitment:
    quarters = quarters_of(order.interval, rules.intraday.minutes, order.length)
    return Commitment(order.participant, quarters, order.open_kw)
