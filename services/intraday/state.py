"""What the intraday stage remembers, and the books that it derives from that."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import date
from heapq import heappush
from math import inf

from schemas._costs import Costs
from schemas._size_limits import SizeLimits
from schemas.messages.base import Stamp
from schemas.messages.intraday import (
    Contract,
    DeadManTimer,
    IntradayStatus,
    IntradaySummary,
    MatchedTrades,
    Order,
    OrderStatus,
    Session,
    SessionsClosed,
    SetIntradayLimits,
)
from schemas.messages.registrations import BalancingGuarantee
from schemas.messages.scheduling import PartySize
from schemas.messages.standing import GuaranteeStatus, Suspension
from schemas.messages.terms import Market, Side
from schemas.messages.trades import ExchangePosition
from schemas.rulebooks.rulebook import Rulebook
from schemas.standings import Standings
from services.intraday.book import Book
from streams.state import State

Level = tuple[Side, int]
"""A side and a price in cents."""

LIVE = (OrderStatus.OPEN, OrderStatus.SUSPENDED)


class IntradayState(State):
    def __init__(self, rulebook: Rulebook) -> None:
        super().__init__(rulebook)
        self.orders = self.table("orders", Order)
        self.sessions = self.table("sessions", Session)
        self.positions = self.table("positions", ExchangePosition)
        self.closed_positions = self.daily_table("closed-positions", ExchangePosition)
        self.summaries = self.table("summaries", IntradaySummary)
        self.status = self.table("status", IntradayStatus)
        self.closed = self.table("closed", SessionsClosed)
        self.limits = self.table("limits", SetIntradayLimits)
        self.arrivals = self.table("arrivals", Stamp)
        self.timers = self.table("timers", DeadManTimer)
        self.snapshots_given = self.table("snapshots-given", Stamp)
        self.matches = self.daily_table("matches", MatchedTrades)
        self.sizes = self.table("sizes", PartySize)
        self.size_limits = SizeLimits(
            self.register, self.table("size-limits", BalancingGuarantee), self.sizes
        )
        self.standings = Standings(
            Market.INTRADAY,
            self.table("guarantees", GuaranteeStatus),
            self.table("suspensions", Suspension),
        )
        self.books: defaultdict[Contract, Book] = defaultdict(Book)
        self.depth: defaultdict[Contract, Counter[Level]] = defaultdict(Counter)
        self.open_orders: defaultdict[str, dict[str, Order]] = defaultdict(dict)
        self.suspended_orders: defaultdict[str, dict[str, Order]] = defaultdict(dict)
        # Finding a tax rate is slow. Cleared when the register or the rulebook changes.
        self.known_costs: dict[tuple[str, date], Costs] = {}
        # A heap of expiry times with order keys. An order that ended sooner is skipped when due.
        self.expiries: list[tuple[int, str]] = []
        self.first_timer_ms: float = inf

    def live_orders(self, participant: str) -> list[Order]:
        live = self.open_orders[participant] | self.suspended_orders[participant]
        return [live[key] for key in sorted(live)]

    def watch_expiry(self, order: Order) -> None:
        if order.expires_ms is not None:
            heappush(self.expiries, (order.expires_ms, order.key))

    def find_first_timer(self) -> None:
        timers = self.timers.rows.values()
        self.first_timer_ms = min((timer.fires_ms for timer in timers), default=inf)

    def costs(self, participant: str, day: date) -> Costs:
        if (costs := self.known_costs.get((participant, day))) is None:
            costs = Costs(Market.INTRADAY, participant, day, self.register, self.rulebook.on(day))
            self.known_costs[participant, day] = costs
        return costs

    def newest_first(self, participants: Iterable[str]) -> list[Order]:
        """These participants' open orders, the newest first.

        A change or a resumption makes an order new (point 188).
        """
        own = (order for code in participants for order in self.open_orders[code].values())
        return sorted(
            own, key=lambda order: (order.arrival, order.priority, order.key), reverse=True
        )

    def reindex(self) -> None:
        self.books.clear()
        self.depth.clear()
        self.open_orders.clear()
        self.suspended_orders.clear()
        self.known_costs.clear()
        self.expiries.clear()
        self.find_first_timer()
        live = (order for order in self.orders.rows.values() if order.status in LIVE)
        for order in sorted(live, key=lambda order: order.priority):
            self.watch_expiry(order)
            if order.status is OrderStatus.OPEN:
                self._index(order)
            else:
                self.suspended_orders[order.participant][order.key] = order

    def _undo_entries(self, checkpoint: int) -> None:
        """Undo new orders and their trades, and rebuild only the price levels that they touched."""
        touched = [row for _, _, row in self.changes(checkpoint) if isinstance(row, Order)]
        self._undo_rows(checkpoint)
        keys = {order.key for order in touched}
        for order in touched:
            keys.update(self.books[order.contract]._empty_level(order.side, order.price_cents))
            self.depth[order.contract].pop((order.side, order.price_cents), None)
            self.open_orders[order.participant].pop(order.key, None)
        remaining = (self.orders[key] for key in keys if key in self.orders)
        for order in sorted(remaining, key=lambda order: order.priority):
            self._index(order)

    def _index(self, order: Order) -> None:
        """Put an open order at the back of its level."""
        book, level = self.books[order.contract], (order.side, order.price_cents)
        book.place(order.key, *level, order.open_kw)
        if order.peak_kw and order.hidden_kw:
            book.hide(order.key, *level, order.peak_kw, order.hidden_kw)
        self.depth[order.contract][level] += order.open_kw - order.hidden_kw
        self.open_orders[order.participant][order.key] = order


def match_key(trade_id: str) -> str:
    """ID-2025-06-17-9x1-3 is kept as 2025-06-17/9x1/3, beside its contract's other trades."""
    return f"{trade_id[3:13]}/{trade_id[14:].replace('-', '/')}"
