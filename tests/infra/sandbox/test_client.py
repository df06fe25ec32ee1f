"""The Python client against the sandbox. Its bots leave contracts of several hours alone."""

import asyncio
import json
import subprocess
import sys
from contextlib import aclosing
from datetime import date, timedelta
from decimal import Decimal

import pytest
import pytest_asyncio

from infra.client import Book, Client, MarketError, NewOrder, RejectedError, UnavailableError
from tests.infra.sandbox.line import Line

DAY = date(2025, 7, 1)


@pytest_asyncio.fixture
async def me(sandbox):
    async with Client.from_file(sandbox.credentials()) as client:
        yield client
        await client.cancel_all()


@pytest_asyncio.fixture
async def other(sandbox):
    async with Client.from_file(sandbox.credentials("CROSSING")) as client:
        yield client
        await client.cancel_all()


@pytest_asyncio.fixture
async def far(sandbox):
    """The newcomer at the far end of a line."""
    token = json.loads(sandbox.credentials().read_text())["token"]
    async with Line(sandbox.url) as line, Client(line.url, token, patience=3) as client:
        yield line, client


def hours(client, start, count):
    return client.product(f"{DAY} {start:02}:00", minutes=60 * count)


async def until(view, condition):
    async with asyncio.timeout(60):
        while not condition():
            await view.changed()


def test_books_are_compared_by_their_levels():
    def book(sequence, power_kw):
        level = {"side": "buy", "price_cents": 100, "power_kw": power_kw}
        return Book().apply({"sequence": sequence, "levels": [level]})

    assert book(1, 500) == book(2, 500) != book(2, 600)


def test_it_imports_none_of_the_heavy_libraries():
    code = "import sys, infra.client; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "aiohttp" in loaded.split()
    assert not {"pydantic", "confluent_kafka", "fastavro", "numpy"} & set(loaded.split())


@pytest.mark.asyncio
async def test_a_trade_in_mw_money_and_local_time(me, other):
    product = await hours(me, 13, 2)
    assert (product.interval, product.end.isoformat()) == (14, "2025-07-01T15:00:00+03:00")
    await other.sell(product, "0.3", 1500.10)
    result = await me.buy(product, Decimal("1.001"), "1500.10")
    assert (result.outcome, result.open_mw) == ("resting", Decimal("0.701"))
    assert [fill[1:] for fill in result.fills] == [(Decimal("1500.10"), Decimal("0.3"))]
    [trade] = [each for each in await me.trades(DAY) if each.order_id == result.order_id]
    assert (trade.start, trade.end, trade.mw) == (product.start, product.end, Decimal("0.3"))
    assert (await me.change(result.order_id, mw=2)).open_mw == 2
    assert (await me.cancel(result.order_id)).outcome == "cancelled"


@pytest.mark.asyncio
async def test_what_would_be_rounded_or_guessed_is_not_sent(me):
    product = await hours(me, 13, 3)
    for mw, price in ((0.1 + 0.2, 1), (1, "1.005"), ("1,5", 1), ("1e999999", 1)):
        with pytest.raises(ValueError, match="expected"):
            await me.buy(product, mw, price)
    for start, problem in [
        ("2025-10-26 03:00", "comes twice"),
        ("2025-03-30 03:00", "is skipped"),
        ("2025-07-01 13:30", "interval of 60 minutes"),
        (DAY, "expected a datetime"),
    ]:
        with pytest.raises(ValueError, match=problem):
            await me.product(start)
    summer, winter = [await me.product(f"2025-10-26T03:00+0{n}:00") for n in (3, 2)]
    assert (summer.interval, winter.interval) == (4, 5)
    assert winter.start - summer.start == timedelta(hours=1)


@pytest.mark.asyncio
async def test_errors_carry_the_code_and_the_article(sandbox, me):
    with pytest.raises(RejectedError) as caught:
        await me.buy(await hours(me, 13, 4), 1000, 90_000)
    error = caught.value
    assert (error.code, error.article) == ("over-guarantee", "ANRE 283/2020, point 199")
    with pytest.raises(MarketError, match="bad-token"):
        await Client(sandbox.url, "NEWCOMER.wrong").__aenter__()


@pytest.mark.asyncio
async def test_a_lost_answer_is_fetched_again_and_the_order_is_placed_once(far, other):
    line, me = far
    await other.sell(product := await hours(me, 14, 2), 10, 1000)
    line.replies_to_lose = 2
    assert (await me.buy(product, 1, 1000)).traded_mw == 1
    assert line.replies_to_lose == 0
    assert (await other.buy(product, 20, 1000, execution="immediate_or_cancel")).traded_mw == 9


@pytest.mark.asyncio
async def test_after_giving_up_the_key_finds_the_outcome(far, other):
    line, me = far
    await other.sell(product := await hours(me, 14, 3), 10, 1000)
    line.replies_to_lose = 1000
    with pytest.raises(UnavailableError) as caught:
        await me.buy(product, 1, 1000)
    line.replies_to_lose = 0
    assert (await me.buy(product, 1, 1000, key=caught.value.key)).traded_mw == 1
    assert (await other.buy(product, 20, 1000, execution="immediate_or_cancel")).traded_mw == 9


@pytest.mark.asyncio
async def test_a_stream_resumes_with_no_gap_and_no_repeat(far, me):
    line, listener = far
    product, seen = await hours(me, 15, 2), []
    start = str((await me.get("/api/outbox", order="newest", limit=1))["next"])
    await me.buy(product, 1, 100, order_id="stream-1")
    async with aclosing(listener.stream("outbox", start=start)) as events:
        async for event in events:
            if event.type == "Order":
                seen.append(event.message["order_id"])
                if len(seen) == 3:
                    break
                line.cut()
                await me.buy(product, 1, 100, order_id=f"stream-{len(seen) + 1}")
                line.is_down = False
    assert seen == ["stream-1", "stream-2", "stream-3"]


@pytest.mark.asyncio
async def test_a_view_that_starts_amid_trading_ends_as_the_market_does(me, other):
    product = await hours(me, 16, 2)

    async def trade():
        for number in range(12):
            await asyncio.gather(
                me.buy(product, 3, 1000 + number % 3, peak_mw=1), other.sell(product, 2, 1001)
            )

    trading = asyncio.create_task(trade())
    await asyncio.sleep(0.2)
    async with me.live() as view:
        await trading
        await me.buy(product, 1, 5, order_id="the-end")
        await until(
            view, lambda: "the-end" in view.orders and view.book(product).bids[-1].price == 5
        )
        async with me.live() as fresh:
            assert (view.orders, repr(view.book(product))) == (
                fresh.orders,
                repr(fresh.book(product)),
            )
            await until(view, lambda: view.guarantee == fresh.guarantee)
            # Eight of its orders reach 1,001, and want 24 MW: all that the other sells.
            bought = sum(
                t.mw
                for t in await me.trades(DAY)
                if t.start == product.start and t.end == product.end
            )
            assert view.position(product) == fresh.position(product)
            assert bought == 24


@pytest.mark.asyncio
async def test_a_basket_and_cancelling_one_side(me):
    first, second = await hours(me, 17, 2), await hours(me, 19, 2)
    legs = [NewOrder(first, "buy", 1, 100), NewOrder(second, "sell", 1, 9000, until=f"{DAY} 15:00")]
    buy, _ = await me.place_basket(legs)
    assert [each.order_id for each in await me.cancel_all(side="buy")] == [buy.order_id]
    with pytest.raises(RejectedError) as caught:
        await me.place_basket([legs[0], NewOrder(second, "buy", 1, 100, "fill_or_kill")])
    assert (caught.value.code, caught.value.field) == ("not-filled", "orders.1.power_kw")


@pytest.mark.asyncio
async def test_the_dead_man_timer_cancels_when_the_line_goes(far, me):
    line, trader = far
    async with me.live() as view, trader.dead_man(seconds=6, renew=0.5):
        placed = await trader.buy(await hours(me, 21, 2), 1, 100)
        first = (await me.get("/api/snapshot"))["snapshot"]["timer_fires_ms"]
        await until(view, lambda: view.now.timestamp() * 1000 > first)
        assert placed.order_id in view.orders
        line.cut()
        await until(view, lambda: placed.order_id not in view.orders)
        line.is_down = False


@pytest.mark.asyncio
async def test_day_ahead(me):
    prices = await me.day_ahead_prices(DAY)
    assert (len(prices), prices[8].start.hour, await me.day_ahead_prices(DAY.replace(day=2))) == (
        24,
        8,
        [],
    )
    await me.offer_day_ahead("buy", [("2025-07-02 08:00", "2.5", "1450.50")])
    [offer] = await me.messages("outbox", type="StandingOffer", day="2025-07-02")
    steps = [(step["interval"], step["price_cents"], step["power_kw"]) for step in offer["steps"]]
    assert steps == [(9, 145050, 2500)]


@pytest.mark.asyncio
async def test_it_lists_no_product_of_a_length_that_the_market_does_not_trade(me, monkeypatch):
    assert await me.products(120)
    for facts in me._timetable._days.values():
        monkeypatch.setitem(facts, "intraday_lengths_minutes", [60])
    assert (await me.products(120), bool(await me.products(60))) == ([], True)
