"""What the intraday stage remembers, and the books that it derives from that."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import date

from schemas._costs import Costs
from schemas._size_limits import SizeLimits
from schemas.messages.base import Stamp
from schemas.messages.intraday import (
    Contract,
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

    def costs(self, participant: str, day: date) -> Costs:
        return Costs(Market.INTRADAY, participant, day, self.register, self.rulebook.on(day))

    def newest_first(self, participants: Iterable[str]) -> list[Order]:
        """Their open orders. One that was changed or resumed is as new (point 188)."""
        own = (order for code in participants for order in self.open_orders[code].values())
        return sorted(
            own, key=lambda order: (order.arrival, order.priority, order.key), reverse=True
        )

    def reindex(self) -> None:
        self.books.clear()
        self.depth.clear()
        self.open_orders.clear()
        for order in sorted(self.orders.values(), key=lambda order: order.priority):
            if order.status is OrderStatus.OPEN:
                self.books[order.contract].place(
                    order.key, order.side, order.price_cents, order.open_kw
                )
                self.depth[order.contract][order.side, order.price_cents] += order.open_kw
                self.open_orders[order.participant][order.key] = order


def match_key(trade_id: str) -> str:
    """ID-2025-06-17-9x1-3 is kept as 2025-06-17/9x1/3, beside its contract's other trades."""
    return f"{trade_id[3:13]}/{trade_id[14:].replace('-', '/')}"
