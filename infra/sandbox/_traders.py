"""The companies' intraday trading: two plants quote every product, and the rest take from them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from random import Random
from statistics import fmean
from typing import NamedTuple

from infra.demo.cast import ASSETS
from infra.sandbox._day import SandboxDay
from schemas.messages.base import Submission
from schemas.messages.day_ahead import DayAheadPrices
from schemas.messages.intraday import (
    MAX_BASKET_ORDERS,
    BasketOrder,
    CancelOrders,
    Execution,
    PlaceBasket,
    PlaceOrder,
)
from schemas.messages.terms import Market, Side
from services.intraday.checks import session_hours


class Quote(NamedTuple):
    """What a maker shows on each side: how far from the fair price, as a share of it."""

    distance: float
    power_kw: int
    peak_kw: int | None = None


MAKERS = {
    "EMBER": (Quote(0.01, 8_000), Quote(0.035, 25_000)),
    "MILLRACE": (Quote(0.02, 12_000, peak_kw=4_000),),
}
_CAPACITY_KW = {m: sum(a.size_mw * 1000 for a in ASSETS if a.owner == m) for m in MAKERS}
_MOST_BOUGHT_KW = 40_000  # Beyond its sales: a maker bids even when its plant stands still.
_SKEW_KW = 1_500_000  # The makers' intraday sales at which they would double their prices.
_LEAST_PRICE_CENTS = 10_000
_STALE_BY = 0.025  # Less than the two makers' nearest distances together, so they never cross.
_TAKERS_LIMIT = 0.05
_SMALLEST_KW, _LARGEST_KW, _NOISE_KW = 500, 20_000, 1_500


class Product(NamedTuple):
    day: date
    interval: int
    length: int

    @property
    def indices(self) -> range:
        return range(self.interval - 1, self.interval - 1 + self.length)

    def __str__(self) -> str:
        return f"{self.day}-{self.interval}x{self.length}"


class Quoted(NamedTuple):
    """The fair price and a maker's own sales, as they were when it quoted a product."""

    price_cents: int
    sold_kw: int


def open_products(plan: SandboxDay, now: int) -> Iterator[Product]:
    rules = plan.rules
    for interval in range(1, rules.intraday_calendar.count(plan.day) + 1):
        opens, closes = session_hours(rules, plan.day, interval)
        if opens <= now < closes:
            lengths = (minutes // rules.intraday.minutes for minutes in rules.intraday.products)
            yield from (Product(plan.day, interval, n) for n in lengths if (interval - 1) % n == 0)


class Traders:
    """The companies' intraday traders.

    `send` submits and waits for the answers. Inboxes keep no common order, so a round has three
    steps: the makers cancel, they quote, and then the others take.
    """

    def __init__(self, seed: int, send: Callable[[Sequence[Submission]], object]) -> None:
        self._seed, self._send = seed, send
        self._quoted: dict[str, dict[Product, Quoted]] = {}

    def quote_afresh(self) -> None:
        self._quoted.clear()

    def play_round(
        self,
        now: int,
        plans: Mapping[date, SandboxDay],
        prices: Mapping[date, DayAheadPrices],
        takers: float,
    ) -> None:
        """Renew the makers' stale quotes, and have some companies trade against them.

        `takers` is the mean number of orders that those companies send.
        """
        products = {
            product: _fair_price(plan, prices[day], product, now)
            for day, plan in sorted(plans.items())
            if day in prices
            for product in open_products(plan, now)
        }
        due = {maker: self._stale(maker, plans, products) for maker in MAKERS}
        self._send([e for maker in MAKERS for e in self._cancellations(maker, now, due[maker])])
        self._send([e for maker in MAKERS for e in self._baskets(maker, now, plans, due[maker])])
        for maker in MAKERS:
            self._quoted[maker] |= due[maker]
        random = Random(f"{self._seed}/{now}")
        count = min(len(products), int(takers + random.random()))
        # Most trading is in the products nearest their delivery.
        listed = list(products)
        chosen = {listed[int(len(listed) * random.random() ** 2)] for _ in range(count)}
        self._send([self._take(plans[p.day], p, products[p], now, random) for p in sorted(chosen)])

    def _stale(
        self, maker: str, plans: Mapping[date, SandboxDay], prices: Mapping[Product, int]
    ) -> dict[Product, Quoted]:
        """The products to quote again: the maker has traded there, or the fair price has moved."""
        known = {p: was for p, was in self._quoted.get(maker, {}).items() if p in prices}
        self._quoted[maker], stale = known, {}
        for product, price_cents in prices.items():
            sold_kw = plans[product.day].sold_kw(maker, product.interval - 1, Market.INTRADAY)
            was = known.get(product)
            if (
                was is None
                or was.sold_kw != sold_kw
                or abs(price_cents - was.price_cents) > _STALE_BY * was.price_cents
            ):
                stale[product] = Quoted(price_cents, sold_kw)
        return stale

    def _cancellations(
        self, maker: str, now: int, due: Mapping[Product, Quoted]
    ) -> Iterator[CancelOrders]:
        """Cancel a maker's stale quotes; after a start all of them, as the book is not known."""
        if due and not self._quoted[maker]:
            yield CancelOrders(submission_id=f"{now}-pull", sender=maker)
        for product in (product for product in due if product in self._quoted[maker]):
            name = f"{now}-pull-{product}"
            yield CancelOrders(submission_id=name, sender=maker, **product._asdict())

    def _baskets(
        self, maker: str, now: int, plans: Mapping[date, SandboxDay], due: Mapping[Product, Quoted]
    ) -> Iterator[PlaceBasket]:
        orders = [
            BasketOrder(
                order_id=f"{now}-{product}-{side}-{number}",
                side=side,
                price_cents=round(value.price_cents * (1 + side.sign * quote.distance)),
                power_kw=quote.power_kw,
                peak_kw=quote.peak_kw,
                **product._asdict(),
            )
            for product, value in due.items()
            for side in _sides(maker, plans[product.day], product)
            for number, quote in enumerate(MAKERS[maker], 1)
        ]
        for first in range(0, len(orders), MAX_BASKET_ORDERS):
            some = tuple(orders[first : first + MAX_BASKET_ORDERS])
            yield PlaceBasket(submission_id=f"{now}-quotes-{first}", sender=maker, orders=some)

    def _take(
        self, plan: SandboxDay, product: Product, fair_cents: int, now: int, random: Random
    ) -> PlaceOrder:
        """A company closes what its forecast leaves open, the likelier the more that is."""
        open_kw = plan.open_kw(product.interval - 1, now)
        weights = [abs(kw) + _NOISE_KW for kw in open_kw.values()]
        [company] = random.choices(list(open_kw), weights)
        sale_kw = open_kw[company] + random.gauss(0, _NOISE_KW)
        side, name = Side.SELL if sale_kw > 0 else Side.BUY, f"{now}-{product}"
        return PlaceOrder(
            submission_id=name,
            sender=company,
            order_id=name,
            side=side,
            price_cents=round(fair_cents * (1 - side.sign * _TAKERS_LIMIT)),
            power_kw=round(min(max(abs(sale_kw), _SMALLEST_KW), _LARGEST_KW) / 100) * 100,
            execution=Execution.IMMEDIATE_OR_CANCEL,
            **product._asdict(),
        )


def _fair_price(plan: SandboxDay, prices: DayAheadPrices, product: Product, now: int) -> int:
    first = product.interval - 1
    sold_kw = sum(plan.sold_kw(maker, first, Market.INTRADAY) for maker in MAKERS)
    auction = fmean(prices.price_cents[index] for index in product.indices)
    fair = auction * plan.price_factor(first, now) * (1 + sold_kw / _SKEW_KW)
    return round(min(max(fair, _LEAST_PRICE_CENTS), 0.9 * plan.rules.intraday.price_cap_cents))


def _sides(maker: str, plan: SandboxDay, product: Product) -> Iterator[Side]:
    sold_kw = [plan.sold_kw(maker, index) for index in product.indices]
    if min(sold_kw) > -_MOST_BOUGHT_KW:
        yield Side.BUY
    if max(sold_kw) < _CAPACITY_KW[maker]:
        yield Side.SELL
