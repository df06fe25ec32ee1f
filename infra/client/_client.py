"""The calls that a trading system makes."""

import asyncio
import json
from collections.abc import AsyncGenerator, AsyncIterator, Iterable
from contextlib import asynccontextmanager, suppress
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any, NoReturn, Self, TypedDict, Unpack
from uuid import uuid4

from infra.client._calendar import Timetable
from infra.client._errors import MarketError
from infra.client._http import Connection
from infra.client._live import LiveView
from infra.client._types import (
    Book,
    Event,
    Execution,
    Fields,
    Fill,
    NewOrder,
    OrderResult,
    Price,
    Product,
    SelfTrade,
    Side,
    Trade,
)
from infra.client._units import Number, from_cents, from_kw, from_ms, to_cents, to_kw, to_ms
from schemas.calendar import time_zone


class _Terms(TypedDict, total=False):
    execution: Execution
    until: datetime | str | None
    peak_mw: Number | None
    self_trade: SelfTrade
    order_id: str


class Client:
    """Use it with `async with`. Without a token it reads only what is public.

    A call that gets no answer is sent again for `patience` seconds, under the same idempotency key.
    Give a call a `key` of your own to make it safe to repeat after your program restarts.
    `ca` is the file of the authority behind the market's certificate, if that is its own.
    """

    currency: str
    _connection: Connection
    _timetable: Timetable

    def __init__(
        self, url: str, token: str | None = None, *, ca: str | None = None, patience: float = 120
    ) -> None:
        self._settings = url, token, ca, patience

    @classmethod
    def from_file(cls, path: str | Path, *, ca: str | None = None, patience: float = 120) -> Self:
        """From the credentials that the sandbox or the market operator has written."""
        try:
            credentials = json.loads(Path(path).read_text(encoding="utf-8"))
            return cls(credentials["url"], credentials["token"], ca=ca, patience=patience)
        except (ValueError, KeyError, TypeError):
            raise ValueError(f"{path}: expected JSON with a url and a token") from None

    async def __aenter__(self) -> Self:
        self._connection = Connection(*self._settings)
        try:
            market = await self.get("/api/market")
        except BaseException:
            await self._connection.close()
            raise
        self.currency = market["currency"]
        self._timetable = Timetable(self._connection, time_zone(market["time_zone"]))
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._connection.close()

    async def get(self, path: str, **query: object) -> Any:
        """Any route's JSON, in the wire's units."""
        return await self._connection.get(path, query)

    async def submit(self, kind: str, *, key: str | None = None, **fields: object) -> Fields:
        """Any submission, such as "notification", in the wire's units. It gives the answer."""
        path = f"/api/submissions/{kind}"
        answer: Fields = await self._connection.post(path, fields, key or _new_key())
        return answer

    async def messages(self, topic: str, **query: object) -> list[Fields]:
        """Every page of a topic or of "outbox", narrowed by `type`, `day` or any field."""
        path = "/api/outbox" if topic == "outbox" else f"/api/topics/{topic}"
        found: list[Fields] = []
        page: Fields = {"more": True, "next": 0}
        while page["more"]:
            page = await self.get(path, **query, **{"from": page["next"]})
            found += [item["message"] for item in page["items"]]
        return found

    def stream(self, *topics: str, start: str = "now") -> AsyncGenerator[Event, None]:
        """Events from "now", from the "start" or after an event's id. It resumes by itself."""
        return self._connection.events(",".join(topics), start)

    async def now(self) -> datetime:
        """Market time, as of the clock's last tick."""
        return self._local((await self.get("/api/market"))["now_ms"])

    async def products(self, minutes: int | None = None) -> list[Product]:
        """Those of one length that can be traded now, soonest first. The shortest by default.

        The list is empty for a length that the market does not trade.
        """
        now, timetable, found = await self.now(), self._timetable, []
        for day in (now.date(), now.date() + timedelta(days=1)):
            count = len(await timetable.edges(day, "intraday")) - 1
            length = await timetable.length_of(day, minutes)
            if minutes and not await timetable.is_traded(day, minutes):
                continue
            for interval in range(1, count - length + 2, length):
                found.append(await timetable.product(day, interval, length))
        return [product for product in found if product.opens <= now < product.closes]

    async def product(self, start: datetime | str, minutes: int | None = None) -> Product:
        """The one whose delivery starts then, such as "2025-10-03 18:00"."""
        day, interval = await self._timetable.locate(start, "intraday")
        length = await self._timetable.length_of(day, minutes)
        if interval + length > len(await self._timetable.edges(day, "intraday")):
            raise ValueError(f"{minutes} minutes from {start} go past the end of the day")
        return await self._timetable.product(day, interval, length)

    async def book(self, product: Product) -> Book:
        """As it is now. To follow books, use `live`."""
        for book in await self.get(f"/api/days/{product.day}/depth"):
            if (book["interval"], book["length"]) == (product.interval, product.length):
                return Book().apply(book)
        return Book()

    @asynccontextmanager
    async def live(self) -> AsyncIterator[LiveView]:
        """Books, orders, positions and guarantee, kept up to date while the block runs."""
        view = LiveView(self._connection, self._timetable)
        await view._load()
        async with _in_background(asyncio.create_task(view._follow())):
            yield view

    async def buy(
        self,
        product: Product,
        mw: Number,
        price: Number,
        *,
        key: str | None = None,
        **terms: Unpack[_Terms],
    ) -> OrderResult:
        """A limit order. The other terms are those of `NewOrder`."""
        return await self.place(NewOrder(product, "buy", mw, price, **terms), key=key)

    async def sell(
        self,
        product: Product,
        mw: Number,
        price: Number,
        *,
        key: str | None = None,
        **terms: Unpack[_Terms],
    ) -> OrderResult:
        """A limit order. The other terms are those of `NewOrder`."""
        return await self.place(NewOrder(product, "sell", mw, price, **terms), key=key)

    async def place(self, order: NewOrder, *, key: str | None = None) -> OrderResult:
        key = key or _new_key()
        return _results(await self.submit("place-order", key=key, **self._fields(order, key)))[0]

    async def place_basket(
        self, orders: Iterable[NewOrder], *, key: str | None = None
    ) -> list[OrderResult]:
        """All of them or, with a `RejectedError`, none."""
        key = key or _new_key()
        listed = [self._fields(order, f"{key}-{n}") for n, order in enumerate(orders, 1)]
        return _results(await self.submit("place-basket", key=key, orders=listed))

    async def change(
        self,
        order_id: str,
        *,
        mw: Number | None = None,
        price: Number | None = None,
        key: str | None = None,
    ) -> OrderResult:
        """`mw` is the new open quantity. The order goes behind the others at its price."""
        answer = await self.submit(
            "change-order",
            key=key,
            order_id=order_id,
            power_kw=None if mw is None else to_kw(mw),
            price_cents=None if price is None else to_cents(price),
        )
        return _results(answer)[0]

    async def cancel(self, order_id: str, *, key: str | None = None) -> OrderResult:
        return _results(await self.submit("cancel-order", key=key, order_id=order_id))[0]

    async def cancel_all(
        self, product: Product | None = None, side: Side | None = None, *, key: str | None = None
    ) -> list[OrderResult]:
        """The result lists the first 1,000."""
        contract = _contract(product) if product else {}
        return _results(await self.submit("cancel-orders", key=key, side=side, **contract))

    @asynccontextmanager
    async def dead_man(self, seconds: int = 30, renew: float | None = None) -> AsyncIterator[None]:
        """All orders are cancelled when the block ends, or `seconds` after the program goes quiet.

        The timer is renewed every `renew` seconds, by default three times as often as it needs.
        """

        async def set_timer(timeout: int) -> None:
            await self.submit("set-dead-man-timer", timeout_seconds=timeout)

        async def keep_renewing() -> NoReturn:
            while True:
                await asyncio.sleep(renew or seconds / 3)
                with suppress(MarketError):  # The timer then does what it is for.
                    await set_timer(seconds)

        if seconds < 1:
            raise ValueError(f"seconds, value {seconds}: expected at least 1")
        await set_timer(seconds)
        try:
            async with _in_background(asyncio.create_task(keep_renewing())):
                yield
        finally:
            with suppress(TimeoutError, MarketError):  # Likewise.
                async with asyncio.timeout(min(seconds, 10)):
                    await self.cancel_all()
                    await set_timer(0)

    async def trades(self, day: date) -> list[Trade]:
        """Your own for a delivery day, in both markets."""
        return [
            Trade(
                each["trade_id"],
                each["order_id"],
                each["market"],
                each["side"],
                self._local(each["start_ms"]),
                self._local(each["start_ms"] + 60_000 * each["minutes"]),
                from_cents(each["price_cents"]),
                from_kw(each["power_kw"]),
            )
            for each in await self.messages("outbox", type="Trade", day=day)
        ]

    async def day_ahead_prices(self, day: date) -> list[Price]:
        """Those of the market's own zone. There are none before the auction."""
        zone = (await self.get("/api/market"))["zone"]
        found = await self.messages("day-ahead.prices", day=day, zone=zone, latest=True)
        starts = await self._timetable.edges(day, "day_ahead")
        prices = zip(starts, found[-1]["price_cents"] if found else (), strict=False)
        return [Price(self._local(start), from_cents(cents)) for start, cents in prices]

    async def offer_day_ahead(
        self,
        side: Side,
        steps: Iterable[tuple[datetime | str, Number, Number]],
        *,
        key: str | None = None,
    ) -> None:
        """Each step is an interval's start, MW and a price. They replace those intervals' steps."""
        days, listed, counts = set(), [], dict[int, int]()
        for start, mw, price in steps:
            day, interval = await self._timetable.locate(start, "day_ahead")
            days.add(day)
            counts[interval] = counts.get(interval, 0) + 1
            pair = {"power_kw": to_kw(mw), "price_cents": to_cents(price)}
            listed.append(
                {"order_id": f"{interval}-{counts[interval]}", "interval": interval} | pair
            )
        if len(days) != 1:
            raise ValueError(f"expected the steps of one day, got those of {len(days)}")
        await self.submit("day-ahead-offer", key=key, day=days.pop(), side=side, steps=listed)

    def _local(self, instant: int) -> datetime:
        return from_ms(instant, self._timetable.zone)

    def _fields(self, order: NewOrder, default_id: str) -> Fields:
        return _contract(order.product) | {
            "order_id": order.order_id or default_id,
            "side": order.side,
            "power_kw": to_kw(order.mw),
            "price_cents": to_cents(order.price),
            "execution": order.execution,
            "expires_ms": None if order.until is None else to_ms(order.until, self._timetable.zone),
            "peak_kw": None if order.peak_mw is None else to_kw(order.peak_mw, "peak_mw"),
            "self_trade": order.self_trade,
        }


@asynccontextmanager
async def _in_background(task: asyncio.Task[Any]) -> AsyncIterator[None]:
    try:
        yield
    finally:
        task.cancel()
        await asyncio.wait([task])


def _new_key() -> str:
    return uuid4().hex


def _contract(product: Product) -> Fields:
    return {"day": product.day, "interval": product.interval, "length": product.length}


def _results(answer: Fields) -> list[OrderResult]:
    return [
        OrderResult(
            each["order_id"],
            each["outcome"],
            from_kw(each["open_kw"]),
            from_kw(each["traded_kw"]),
            tuple(
                Fill(fill["trade_id"], from_cents(fill["price_cents"]), from_kw(fill["power_kw"]))
                for fill in each["fills"]
            ),
            each["reason"],
        )
        for each in answer["orders"]
    ]
