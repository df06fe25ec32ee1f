"""What the intraday stage remembers, and the books that it derives from that."""

from collections import Counter, defaultdict

from schemas.messages.intraday import (
    Contract,
    IntradayStatus,
    IntradaySummary,
    Order,
    OrderStatus,
    Session,
    SessionsClosed,
)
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
        self.summaries = self.table("summaries", IntradaySummary)
        self.status = self.table("status", IntradayStatus)
        self.closed = self.table("closed", SessionsClosed)
        self.standings = Standings(
            Market.INTRADAY,
            self.table("guarantees", GuaranteeStatus),
            self.table("suspensions", Suspension),
        )
        self.books: defaultdict[Contract, Book] = defaultdict(Book)
        self.depth: defaultdict[Contract, Counter[Level]] = defaultdict(Counter)

    def reindex(self) -> None:
        self.books.clear()
        self.depth.clear()
        for order in sorted(self.orders.values(), key=lambda order: order.priority):
            if order.status is OrderStatus.OPEN:
                self.books[order.contract].place(
                    order.key, order.side, order.price_cents, order.open_kw
                )
                self.depth[order.contract][order.side, order.price_cents] += order.open_kw
