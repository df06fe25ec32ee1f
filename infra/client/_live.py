"""A local copy of the books and of one's own trading, which follows the market."""

import asyncio
from collections import Counter
from contextlib import aclosing
from datetime import date, datetime
from decimal import Decimal
from typing import NoReturn

from infra.client._calendar import Timetable
from infra.client._http import Connection
from infra.client._types import Book, Event, Fields, Guarantee, Order, Product
from infra.client._units import from_cents, from_kw, from_ms, to_ms

_QUARTER_MS = 15 * 60_000
_LIVE = ("open", "suspended")


class LiveView:
    """The caller's orders and the market's books, kept up to date from the stream.

    It starts from one consistent snapshot. `orders` has those that are open or suspended. Books and
    own orders then come on two topics, so either can be a moment ahead of the other.
    """

    now: datetime
    is_halted: bool
    books: dict[Product, Book]
    orders: dict[str, Order]
    guarantee: Guarantee

    def __init__(self, connection: Connection, timetable: Timetable) -> None:
        self._connection, self._timetable = connection, timetable
        self._sold_kw = Counter[int]()  # By the start of each quarter-hour.
        self._place = {"topics": "", "from": ""}
        self._news = asyncio.Event()
        self._failure: Exception | None = None

    def book(self, product: Product) -> Book:
        """An empty one if nobody has ordered it."""
        return self.books.get(product) or Book()

    def position(self, product: Product) -> Decimal:
        """The mean MW sold intraday for its delivery, in any product. Purchases are negative."""
        zone = self._timetable.zone
        quarters = range(to_ms(product.start, zone), to_ms(product.end, zone), _QUARTER_MS)
        return from_kw(sum(self._sold_kw[start] for start in quarters)) / len(quarters)

    async def changed(self) -> None:
        """Wait until something has changed since the last call. It raises if the stream is lost."""
        if not self._failure:
            await self._news.wait()
        self._news.clear()
        if self._failure:
            raise self._failure

    async def _load(self) -> None:
        found, timetable = await self._connection.get("/api/snapshot", {}), self._timetable
        snapshot, sold_kw = found["snapshot"], Counter[int]()
        books = {await timetable.product_of(each): Book().apply(each) for each in snapshot["books"]}
        orders = {each["order_id"]: await self._order(each) for each in snapshot["orders"]}
        for position in snapshot["positions"]:
            edges = await timetable.edges(date.fromisoformat(position["day"]), "settlement")
            for start, end, energy_wh in zip(edges, edges[1:], position["energy_wh"], strict=False):
                for quarter in range(start, end, _QUARTER_MS):
                    sold_kw[quarter] = energy_wh * 3600 // (end - start)
        # All at once, so that no reader sees half of it.
        self.books, self.orders, self._sold_kw = books, orders, sold_kw
        self.guarantee = _guarantee(snapshot["guarantee"])
        self.now, self.is_halted = from_ms(snapshot["at_ms"], timetable.zone), snapshot["halted"]
        self._place = found["stream"]

    async def _follow(self) -> None:
        try:
            await self._follow_for_ever()
        except Exception as error:
            self._failure = error
            self._news.set()

    async def _follow_for_ever(self) -> NoReturn:
        while True:
            # The last two are compacted, so their start is their latest value.
            topics = f"{self._place['topics']},clock,intraday.status"
            events = self._connection.events(topics, f"{self._place['from']}.0.0")
            async with aclosing(events):
                async for event in events:
                    if not await self._take(event):
                        break
                    self._news.set()
            await self._load()
            self._news.set()

    async def _take(self, event: Event) -> bool:
        """Apply an event.

        Gives False if a change to a book is missing, so that all must be loaded again.
        """
        message = event.message
        match event.type:
            case "DepthChange":
                return self._change_book(await self._timetable.product_of(message), message)
            case "Order" if message["status"] in _LIVE:
                self.orders[message["order_id"]] = await self._order(message)
            case "Order":
                self.orders.pop(message["order_id"], None)
            case "Trade" if message["market"] == "intraday":
                sold_kw = message["power_kw"] * (1 if message["side"] == "sell" else -1)
                for quarter in range(message["minutes"] // 15):
                    self._sold_kw[message["start_ms"] + quarter * _QUARTER_MS] += sold_kw
            case "GuaranteeStatus" if message["market"] == "intraday":
                self.guarantee = _guarantee(message)
            case "IntradayStatus":
                self.is_halted = message["halted"]
            case "Tick":
                self.now = max(self.now, from_ms(message["at_ms"], self._timetable.zone))
                for product in [each for each in self.books if each.closes <= self.now]:
                    del self.books[product]
        return True

    def _change_book(self, product: Product, change: Fields) -> bool:
        if product.closes <= self.now:
            return True
        book = self.books.setdefault(product, Book())
        if change["sequence"] == book.sequence + 1:
            book.apply(change)
        return bool(change["sequence"] <= book.sequence)

    async def _order(self, order: Fields) -> Order:
        return Order(
            order["order_id"],
            await self._timetable.product_of(order),
            order["side"],
            from_cents(order["price_cents"]),
            from_kw(order["open_kw"]),
            order["status"] == "suspended",
        )


def _guarantee(status: Fields) -> Guarantee:
    parts = ("posted_cents", "reserved_cents", "used_cents")
    return Guarantee(*(from_cents(status[name]) for name in parts))
