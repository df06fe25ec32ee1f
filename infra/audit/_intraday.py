"""Intraday trades against each other and against their orders (ANRE 283/2020, points 185-195)."""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from infra.audit._figures import money, mw, sign_of
from infra.audit._journals import Finding, Journals, Row
from schemas.messages.base import Message, Submission
from schemas.messages.intraday import (
    CancelOrder,
    CancelOrders,
    CancelTrade,
    ChangeOrder,
    Execution,
    IntradayPrice,
    OrderAction,
    PlaceBasket,
    PlaceOrder,
    RequestSnapshot,
    ResumeOrder,
    SelfTrade,
    SetDeadManTimer,
    SuspendOrder,
)
from schemas.messages.terms import Market
from schemas.messages.trades import REVERSED, Trade

ACTIONS = (PlaceOrder, ChangeOrder, CancelOrder, SuspendOrder, ResumeOrder)
_IN_BULK = (PlaceBasket, CancelOrders, SetDeadManTimer)
_TELL_THE_TIME = (*ACTIONS, *_IN_BULK, RequestSnapshot)
_TERMS = ("day", "interval", "start_ms", "minutes", "price_cents", "power_kw", "traded_ms")

Match = list[Row[Trade]]
"""The resting order's side, and then that of the order which met it."""


@dataclass
class KnownOrder:
    """An order as its owner's accepted actions and its trades have left it."""

    placed: PlaceOrder
    price_cents: int
    open_kw: int
    is_in_book: bool = True

    def allows(self, trade: Trade, contract_minutes: int) -> bool:
        placed = self.placed
        contract = placed.day, placed.interval, placed.length * contract_minutes, placed.side
        return (
            self.is_in_book
            and (placed.expires_ms is None or trade.traded_ms < placed.expires_ms)
            and contract == (trade.day, trade.interval, trade.minutes, trade.side)
            and 0 < trade.power_kw <= self.open_kw
            and sign_of(trade.side) * (trade.price_cents - self.price_cents) >= 0
        )


class Replay:
    """Walks the accepted actions, and gives each the matches that it can have caused."""

    def __init__(self, journals: Journals) -> None:
        self._journals, self._rulebook = journals, journals.rulebook
        self._timers: dict[str, int] = {}
        self.latest_ms = 0
        self._maybe_live: defaultdict[str, dict[str, KnownOrder]] = defaultdict(dict)
        self.orders: defaultdict[str, dict[str, KnownOrder]] = defaultdict(dict)
        self.unexplained: defaultdict[tuple[str, str, int], deque[Match]] = defaultdict(deque)
        for trade_id, match in matches(journals).items():
            if len(match) == 2 and not trade_id.endswith(REVERSED):
                last = match[1].message
                self.unexplained[last.participant, last.order_id, last.traded_ms].append(match)

    def walk(self, *others: type[Message]) -> Iterator[Row[Any]]:
        """Each accepted action on one order, a basket's too, and the messages of other kinds.

        Cancellations in bulk and by a timer are applied on the way. Even a rejected submission
        tells the market the time, which is never before that of the last tick.
        """
        accepted = {row.offset for row in self._journals.taken("intraday", *ACTIONS, *_IN_BULK)}
        for row in self._journals.topics.get("intraday.input", ()):
            message = row.message
            if isinstance(message, _TELL_THE_TIME):
                self._pass_time(message.received_ms)
                if row.offset in accepted:
                    yield from (row._replace(message=each) for each in self._actions_in(message))
            elif type(message) in others:
                yield row

    def _actions_in(self, request: Submission) -> Sequence[Submission]:
        if isinstance(request, PlaceBasket):
            return request.as_orders()
        if isinstance(request, CancelOrders):
            self._cancel_all(request.participant, request)
        elif isinstance(request, SetDeadManTimer):
            self._timers.pop(request.participant, None)
            if request.timeout_seconds:
                fires_ms = request.received_ms + 1000 * request.timeout_seconds
                self._timers[request.participant] = fires_ms
        return [request] if isinstance(request, OrderAction) else []

    def _pass_time(self, now: int) -> None:
        self.latest_ms = max(self.latest_ms, now)
        for owner in [owner for owner, fires_ms in self._timers.items() if fires_ms <= now]:
            del self._timers[owner]
            self._cancel_all(owner, None)

    def live_orders(self, owner: str) -> dict[str, KnownOrder]:
        """Those that may still be in the book, by their ids."""
        own, today = self._maybe_live[owner], self._rulebook.day_of(self.latest_ms)
        for order_id, order in list(own.items()):
            if not (order.is_in_book and order.open_kw) or order.placed.day < today:
                del own[order_id]
        return own

    def _cancel_all(self, owner: str, request: CancelOrders | None) -> None:
        own, filters = self.live_orders(owner), ("day", "interval", "length", "side")
        for order_id, order in list(own.items()):
            if not request or all(
                getattr(request, name) in (None, getattr(order.placed, name)) for name in filters
            ):
                own.pop(order_id).is_in_book = False

    def take(self, action: OrderAction) -> KnownOrder:
        """The order as it stands before it trades."""
        own = self.orders[action.participant]
        if isinstance(action, PlaceOrder):
            own[action.order_id] = KnownOrder(action, action.price_cents, action.power_kw)
        order = self._maybe_live[action.participant][action.order_id] = own[action.order_id]
        if isinstance(action, ChangeOrder):
            order.open_kw = action.power_kw or order.open_kw
            if action.price_cents is not None:
                order.price_cents = action.price_cents
        else:
            order.is_in_book = isinstance(action, PlaceOrder | ResumeOrder)
        return order

    def trade(self, action: OrderAction) -> list[Match]:
        found = []
        waiting = self.unexplained.get((action.participant, action.order_id, action.received_ms))
        while waiting and self._fits(waiting[0]):
            found.append(waiting.popleft())
            for side in (row.message for row in found[-1]):
                self.orders[side.participant][side.order_id].open_kw -= side.power_kw
        if isinstance(action, PlaceOrder) and action.execution is not Execution.REST:
            self.orders[action.participant][action.order_id].is_in_book = False
        return found

    def _fits(self, match: Match) -> bool:
        """Whether both orders allow a match, and it has the resting order's price (point 194)."""
        sides = [row.message for row in match]
        resting, meeting = (self.orders[s.participant].get(s.order_id) for s in sides)
        minutes = self._rulebook.on(sides[0].day).intraday.minutes
        is_with_itself = sides[0].participant == sides[1].participant
        return (
            resting is not None
            and meeting is not None
            and resting.price_cents == sides[0].price_cents
            and sides[0].power_kw <= (resting.placed.peak_kw or resting.open_kw)
            and (meeting.placed.self_trade is SelfTrade.ALLOW or not is_with_itself)
            and resting.allows(sides[0], minutes)
            and meeting.allows(sides[1], minutes)
        )


def matches(journals: Journals) -> dict[str, Match]:
    found: dict[str, Match] = {}
    for row in journals.of("trades", Trade):
        if row.message.market is Market.INTRADAY:
            found.setdefault(row.message.trade_id, []).append(row)
    return found


def two_sides(journals: Journals) -> Iterator[Finding]:
    found = matches(journals)
    public = {row.message.trade_id: row for row in journals.of("intraday.prices", IntradayPrice)}
    cancelled = {row.message.trade_id for row in journals.taken("intraday", CancelTrade)}
    for trade_id in dict.fromkeys([*found, *public]):
        sides = found.get(trade_id, [])
        rows: list[Row[Any]] = [*sides, *filter(None, [public.get(trade_id)])]
        day, original = rows[0].message.day, trade_id.removesuffix(REVERSED)
        if sorted(row.message.side for row in sides) != ["buy", "sell"] or len(rows) != 3:
            text = f"{trade_id} has not one buyer, one seller and one published price"
            yield Finding(day, text, rows)
        elif len({tuple(getattr(row.message, name) for name in _TERMS) for row in rows}) > 1:
            yield Finding(day, f"the records of {trade_id} differ in their terms", rows)
        elif original != trade_id:
            undone = found.get(original, [])
            if original not in cancelled or _amounts(undone, -1) != _amounts(sides, 1):
                text = f"{trade_id} is not the negative of a trade that the operator cancelled"
                yield Finding(day, text, [*undone, *sides])


def _amounts(match: Match, sign: int) -> set[tuple[str, str, int, int]]:
    trades = (row.message for row in match)
    return {(t.participant, t.side, t.price_cents, sign * t.power_kw) for t in trades}


def within_orders(journals: Journals) -> Iterator[Finding]:
    replay = Replay(journals)
    history: defaultdict[tuple[str, str], list[Row[Any]]] = defaultdict(list)
    for row in replay.walk():
        history[row.message.participant, row.message.order_id].append(row)
        replay.take(row.message)
        replay.trade(row.message)
    for match in (match for waiting in replay.unexplained.values() for match in waiting):
        trade = match[0].message
        actions = [
            each for row in match for each in history[row.message.participant, row.message.order_id]
        ]
        text = (
            f"{trade.trade_id}, {mw(trade.power_kw)} at {money(trade.price_cents)}, is not within "
            "the terms and open quantities of its two orders, at the resting one's price"
        )
        yield Finding(trade.day, text, [*match, *actions])
