"""Time the order book beside pyorderbook, and the intraday stage beside the bare loop.

Run it from the repository's root: python -m benchmarks.intraday
"""

import argparse
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, closing
from datetime import date
from itertools import count, islice
from random import Random

from benchmarks.bare_loop import Stopwatch, bare_loop, percentile
from infra.invented import registration
from infra.market import trial_market
from infra.replay.venue import set_clock
from infra.settings import Settings
from schemas.calendar import HOUR
from schemas.messages.base import Answer
from schemas.messages.intraday import PlaceOrder
from schemas.messages.registry import Role
from schemas.messages.standing import PostGuarantee
from schemas.messages.terms import Market, Side
from schemas.rulebooks.rulebook import load_rulebook
from services.intraday.book import Book
from streams.bus import Bus
from streams.catalogue import INPUTS, SHARED, outbox
from streams.catalogue.intraday import INTRADAY_PRICES
from streams.client import Access, submit_all

DAY = date(2025, 6, 17)
RULEBOOK = load_rulebook("moldova")
EVENING = RULEBOOK.on(DAY).calendar.at(DAY) - 4 * HOUR
TRADERS = [f"T{number}" for number in range(20)]
ROUNDS = 3


def random_terms(random: Random, gap_cents: int = 500) -> tuple[Side, int, int]:
    """Each side's prices scatter around a point this far from the middle."""
    side = random.choice((Side.BUY, Side.SELL))
    price_cents = round(random.gauss(150_000 + gap_cents * side.sign, 1_000)) // 10 * 10
    return side, price_cents, random.randrange(1, 101) * 100


def time_book(orders: int = 100_000) -> None:
    import pyorderbook

    random = Random(1)
    terms = [random_terms(random) for _ in range(orders)]

    def ours(depth: int) -> float:
        book = Book()
        for number in range(depth):  # Resting orders that the timed ones never reach.
            side = Side.BUY if number % 2 else Side.SELL
            book.place(f"deep{number}", side, 150_000 + side.sign * (6_000 + number // 10), 100)
        keyed = [(str(number), *each) for number, each in enumerate(terms)]
        started = time.process_time()
        for order in keyed:
            book.place(*order)
        return time.process_time() - started

    def peer() -> float:
        book, make = pyorderbook.Book(), {Side.BUY: pyorderbook.bid, Side.SELL: pyorderbook.ask}
        made = [make[side]("H1", price / 100, power) for side, price, power in terms]
        started = time.process_time()
        for order in made:
            book.match(order)
        return time.process_time() - started

    runs = [(peer(), ours(0), ours(50_000), ours(500_000)) for _ in range(ROUNDS)]
    theirs, empty, deep, deeper = map(min, zip(*runs, strict=True))
    print(f"book: {orders / empty:,.0f} orders/s, pyorderbook {orders / theirs:,.0f}, ", end="")
    print(
        f"ratio {theirs / empty:.1f}; ten times the depth takes {deeper / deep:.2f} times as long"
    )


def orders(random: Random, gap_cents: int = 500) -> Iterator[PlaceOrder]:
    for number in count():
        side, price_cents, power_kw = random_terms(random, gap_cents)
        trader = random.choice(TRADERS)
        yield PlaceOrder(
            submission_id=str(number),
            participant=trader,
            sender=trader,
            received_ms=EVENING,
            order_id=str(number),
            day=DAY,
            interval=random.randint(1, 24),
            side=side,
            price_cents=price_cents,
            power_kw=power_kw,
        )


def admit_traders(market: Access) -> None:
    guarantees = [
        PostGuarantee(
            submission_id=code, participant=code, market=Market.INTRADAY, amount_cents=10**14
        )
        for code in TRADERS
    ]
    registrations = [registration(code, date(2025, 1, 1), Role.TRADER) for code in TRADERS]
    submit_all(market, [*registrations, *guarantees])


def open_market(market: Access) -> None:
    submit_all(market, [set_clock(EVENING)])
    admit_traders(market)


def fan_out(bus: Bus, watch: Stopwatch, batch: list[PlaceOrder]) -> tuple[int, int]:
    """The records that the stage writes for an order, and the partitions that they go to."""
    topics = [t for t in (*SHARED, *map(outbox, TRADERS)) if t != INPUTS["intraday"]]
    before = bus.ends(*topics)
    watch.seconds(batch, Answer, len(batch))
    written = Counter((r.topic(), r.partition()) for r in bus.records(bus.ends(*topics), before))
    return round(written.total() / len(batch)), len(written)


def time_bus(burst: int, seconds: int, gap_cents: int) -> None:
    """The stage and the loops take turns. Each is timed from its input to its committed answer."""
    with ExitStack() as stack:
        market = stack.enter_context(
            trial_market(Settings(insecure=True), RULEBOOK, ("gateway", "registry", "intraday"))
        )
        with market.client() as client:
            open_market(client)
        # The gateway would only compete for the two cores, as nothing comes through it.
        market.supervisor.stop("gateway")
        bus, stream = market.bus, orders(Random(2), gap_cents)
        real = stack.enter_context(closing(Stopwatch(bus, INPUTS["intraday"], INPUTS["gateway"])))
        records, partitions = fan_out(bus, real, list(islice(stream, burst)))
        paths = {
            "wattbus": (real, Answer),
            "bare loop": (stack.enter_context(bare_loop(bus)), PlaceOrder),
            f"loop with {records} records in {partitions} partitions": (
                stack.enter_context(bare_loop(bus, 1, records, partitions)),
                PlaceOrder,
            ),
        }
        rates, delays = defaultdict(list), defaultdict(list)
        for _ in range(ROUNDS):
            batch = list(islice(stream, burst))
            for name, (watch, awaited) in paths.items():
                rates[name].append(burst / watch.seconds(batch, awaited, burst))
        for _ in range(ROUNDS):
            batch = list(islice(stream, 1000 * seconds))
            for name, (watch, awaited) in paths.items():
                delays[name] += watch.delays(batch, awaited, per_second=1000)
        matches = bus.records(bus.ends(INTRADAY_PRICES))
        print(f"{sum(1 for _ in matches) / int(next(stream).order_id):.2f} trades an order")
    figures = {
        name: [percentile(rates[name], 50), *(1000 * percentile(delays[name], p) for p in (50, 99))]
        for name in paths
    }
    for name, (rate, median, p99) in figures.items():
        ratios = (ours / its for ours, its in zip(figures["wattbus"], figures[name], strict=True))
        print(
            f"{name}: {rate:,.0f} orders/s; at 1,000/s, p50 {median:.0f} ms and p99 {p99:.0f} ms; "
            f"wattbus's ratios {', '.join(f'{ratio:.2f}' for ratio in ratios)}"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--burst", type=int, default=20_000, help="orders in each round of the rate"
    )
    parser.add_argument("--seconds", type=int, default=4, help="of each round of the latency")
    parser.add_argument("--only", choices=["book", "bus"])
    options = parser.parse_args()
    if options.only != "bus":
        time_book()
    if options.only != "book":
        for gap_cents in (500, 1_800):
            time_bus(options.burst, options.seconds, gap_cents)
