"""One event in one contract: orders move, and the book, depth and guarantees move with them."""

from collections.abc import Iterator

from schemas._summaries import with_match
from schemas._unchecked import unchecked
from schemas.calendar import HOUR, day_text
from schemas.exchange import no_trades, with_trades
from schemas.messages.base import Message, OrderFill, OrderOutcome, Outcome, Stamp
from schemas.messages.intraday import (
    Contract,
    Execution,
    IntradayPrice,
    MatchedTrades,
    Order,
    OrderStatus,
    SelfTrade,
    Session,
)
from schemas.messages.terms import Market
from schemas.messages.trades import Trade
from schemas.units import energy_of, mw_text
from services.intraday._self_trades import PREVENTED, reach_of
from services.intraday.checks import reserve_for
from services.intraday.depth import publish_change
from services.intraday.state import IntradayState, Level, match_key

MAX_LISTED = 1000  # Of an order's trades, or of cancelled orders, in one answer.

_new_fill, _new_outcome = unchecked(OrderFill), unchecked(OrderOutcome)
_new_match, _new_price = unchecked(MatchedTrades), unchecked(IntradayPrice)
_new_stamp, _new_trade = unchecked(Stamp), unchecked(Trade)
_OPEN, _SUSPENDED = OrderStatus.OPEN, OrderStatus.SUSPENDED
_OUTCOMES = {
    OrderStatus.OPEN: Outcome.RESTING,
    OrderStatus.SUSPENDED: Outcome.SUSPENDED,
    OrderStatus.FILLED: Outcome.FILLED,
    OrderStatus.CANCELLED: Outcome.CANCELLED,
}


class Event:
    """The changes that one action makes to one contract's book.

    Call `withdraw` and `enter` as needed, and then `finish` for all that must be published.
    """

    def __init__(self, state: IntradayState, contract: Contract) -> None:
        day, interval, length = contract
        self._state = state
        self._rules = state.rulebook.on(day)
        self._book = state.books[contract]
        known = state.sessions.get(f"{day_text(day)}/{interval}/{length}")
        self._session = known or Session(day=day, interval=interval, length=length)
        self._stamps, self._trades = self._session.stamps, self._session.trades
        self._messages: list[Message] = []
        self._orders: dict[str, Order] = {}
        self._depth: dict[Level, int] = {}
        self._reserved: dict[str, int] = {}
        self._used: dict[str, int] = {}
        self._fills: list[OrderFill] = []
        self._traded_kw = 0

    def withdraw(self, order: Order, status: OrderStatus) -> Order:
        if order.status is _OPEN:
            self._book.remove(order.key, order.side, order.price_cents)
        return self.store(order.but(status=status, reserved_cents=0, hidden_kw=0))

    def enter(self, order: Order, now: int, execution: Execution = Execution.REST) -> None:
        """Give an order the next time stamp (ANRE 283/2020, point 188) and let it trade (194)."""
        reach_kw = order.open_kw
        if execution is Execution.FILL_OR_KILL or order.self_trade is not SelfTrade.ALLOW:
            reach = reach_of(self._state, order)
            if execution is Execution.FILL_OR_KILL and reach.tradable_kw < order.open_kw:
                reason = PREVENTED if reach.is_stopped else _too_little(reach.tradable_kw, order)
                self.store(order.but(status=OrderStatus.CANCELLED, reason=reason))
                return
            if reach.is_stopped:
                reach_kw = reach.tradable_kw
            for resting in reach.cancelled:
                self.withdraw(resting.but(reason=PREVENTED), OrderStatus.CANCELLED)
        is_stopped = reach_kw < order.open_kw
        order = self._trade(self._stamp(order), reach_kw, now)
        if is_stopped:  # It never came to rest in the book.
            ended = order.but(status=OrderStatus.CANCELLED, reserved_cents=0, reason=PREVENTED)
            self.store(ended)
        elif order.open_kw and execution is not Execution.REST:
            self.withdraw(order, OrderStatus.CANCELLED)
        elif order.peak_kw and (hidden_kw := order.open_kw - order.peak_kw) > 0:
            self._book.hide(order.key, order.side, order.price_cents, order.peak_kw, hidden_kw)
            self.store(order.but(hidden_kw=hidden_kw))

    def _stamp(self, order: Order) -> Order:
        reserved_cents = self._reserve_for(order)
        last = self._state.arrivals.get("last")
        arrival = last.number + 1 if last else 1
        self._state.arrivals["last"] = _new_stamp(number=arrival)
        order = order.but(
            status=_OPEN,
            priority=self._stamps,
            arrival=arrival,
            reserved_cents=reserved_cents,
            hidden_kw=0,
        )
        self._stamps += 1
        return self.store(order)

    def _trade(self, order: Order, power_kw: int, now: int) -> Order:
        """Match this much of an order against the book, and return the order as it then stands."""
        key = order.key
        for resting_key, price, kw in self._book.place(
            key, order.side, order.price_cents, power_kw
        ):
            self._trades += 1
            match = self._match(self._trades, price, kw, now)
            sides = self._fill(self._state.orders[resting_key], match), self._fill(order, match)
            self._state.matches._add(match_key(match.trade_id), _new_match(sides=sides))
            self._traded_kw += kw
            if len(self._fills) < MAX_LISTED:
                self._fills.append(
                    _new_fill(trade_id=match.trade_id, price_cents=price, power_kw=kw)
                )
            order = self._orders[key]
        return order

    def outcome(self, key: str) -> OrderOutcome:
        """What became of the order that the event was about."""
        order = self._orders[key]
        return _new_outcome(
            order_id=order.order_id,
            outcome=_OUTCOMES[order.status],
            open_kw=order.open_kw,
            traded_kw=self._traded_kw,
            fills=tuple(self._fills),
            reason=order.reason,
        )

    def store(self, order: Order) -> Order:
        key, orders = order.key, self._state.orders
        if (former := orders.get(key)) is not None:
            self._count(former, -1)
            if former.status is _SUSPENDED:
                del self._state.suspended_orders[order.participant][key]
        self._count(order, 1)
        self._orders[key] = orders[key] = order
        if order.status is _OPEN:
            self._state.open_orders[order.participant][key] = order
        else:
            self._state.open_orders[order.participant].pop(key, None)
            if order.status is _SUSPENDED:
                self._state.suspended_orders[order.participant][key] = order
        return order

    def finish(self) -> Iterator[Message]:
        messages = [*self._messages, *self._orders.values()]
        for participant, reserved in self._reserved.items():
            if (used := self._used.get(participant, 0)) or reserved:
                messages.append(
                    self._state.standings.move(participant, reserved=reserved, used=used)
                )
        messages += publish_change(
            self._state, self._session, self._depth, stamps=self._stamps, trades=self._trades
        )
        return iter(messages)

    def _count(self, order: Order, sign: int) -> None:
        """Put an open order into the depth and the guarantee, or take it out."""
        if order.status is _OPEN:
            level, owner = (order.side, order.price_cents), order.participant
            shown_kw = order.open_kw - order.hidden_kw
            self._depth[level] = self._depth.get(level, 0) + sign * shown_kw
            self._reserved[owner] = self._reserved.get(owner, 0) + sign * order.reserved_cents

    def _reserve_for(self, order: Order) -> int:
        costs = self._state.costs(order.participant, order.day)
        return reserve_for(order, self._rules.intraday, costs)

    def _use_for(self, order: Order, match: IntradayPrice) -> int:
        """How much guarantee a trade uses.

        It is never more than the order reserved, so that rounding cannot overdraw the guarantee.
        """
        costs = self._state.costs(order.participant, order.day)
        energy_wh = energy_of(match.power_kw, match.minutes)
        owed_cents = costs.of_trade(order.side, match.price_cents, energy_wh)
        return min(max(0, owed_cents), order.reserved_cents)

    def _match(self, number: int, price_cents: int, power_kw: int, now: int) -> IntradayPrice:
        day, interval, length = self._session.contract
        match = _new_price(
            trade_id=f"ID-{day_text(day)}-{interval}x{length}-{number}",
            day=day,
            interval=interval,
            length=length,
            start_ms=self._rules.intraday_calendar.start(day, interval),
            minutes=length * self._rules.intraday.minutes,
            price_cents=price_cents,
            power_kw=power_kw,
            traded_ms=now,
        )
        self._messages.append(match)
        summaries = self._state.summaries
        summaries.put(with_match(summaries.get(f"{now // HOUR * HOUR}/{match.key}"), match))
        return match

    def _fill(self, order: Order, match: IntradayPrice) -> Trade:
        """One side's confirmation (point 195), and the exchange's notification of it (206)."""
        used_cents = self._use_for(order, match) if order.reserved_cents else 0
        trade = _new_trade(
            market=Market.INTRADAY,
            zone=self._rules.market.zone,
            participant=order.participant,
            side=order.side,
            order_id=order.order_id,
            trade_id=match.trade_id,
            day=match.day,
            interval=match.interval,
            start_ms=match.start_ms,
            minutes=match.minutes,
            price_cents=match.price_cents,
            power_kw=match.power_kw,
            traded_ms=match.traded_ms,
            secured_cents=used_cents,
        )
        calendar, positions = self._rules.calendar, self._state.positions
        position = positions.get(f"{day_text(order.day)}/{Market.INTRADAY}/{order.participant}")
        position = position or no_trades(Market.INTRADAY, order.participant, order.day, calendar)
        self._messages += trade, positions.put(with_trades(position, [trade], calendar))
        self._used[order.participant] = self._used.get(order.participant, 0) + used_cents
        if order.open_kw == match.power_kw:
            self.store(order.but(open_kw=0, status=OrderStatus.FILLED, reserved_cents=0))
            return trade
        left = order.but(open_kw=order.open_kw - match.power_kw)
        if (
            left.peak_kw and left.open_kw == left.hidden_kw
        ):  # The next slice, with a new time stamp.
            left = left.but(hidden_kw=max(0, left.open_kw - left.peak_kw), priority=self._stamps)
            self._stamps += 1
        if order.reserved_cents:
            needed_cents = self._reserve_for(left)
            left = left.but(reserved_cents=min(needed_cents, order.reserved_cents - used_cents))
        self.store(left)
        return trade


def _too_little(tradable_kw: int, order: Order) -> str:
    return f"only {mw_text(tradable_kw)} of its {mw_text(order.open_kw)} MW could trade at once"
