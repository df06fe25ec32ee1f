"""Figures worked out by hand, and planted conduct beside its honest twin."""

import pytest

from schemas.messages.day_ahead import ReferencePrices
from schemas.messages.intraday import CancelOrder, CancelOrders, CancelTrade, IntradaySummary
from schemas.messages.registry import Role
from schemas.messages.scheduling import Notification, NotificationLine
from schemas.messages.watch import IntradayIndices, MarketAlert, ProductStatistics
from streams.catalogue.intraday import INTRADAY_SUMMARIES
from tests.scene import DAY, cents, kw, rules
from tests.services.intraday.desk import Desk
from tests.services.watch.watched import Watcher


class WatchedDesk(Desk):
    """The day-ahead price is 1,000 lei, and 3,000 in interval 20."""

    def __init__(self, rulebook=None):
        super().__init__(rulebook)
        prices = tuple(cents(3000 if interval == 20 else 1000) for interval in range(1, 25))
        self.accept(ReferencePrices, day=DAY, minutes=60, price_cents=prices)
        self.watcher = Watcher(self)

    def trade(self, seller, buyer, price, megawatts, **more):
        name = str(next(self._ids))
        self.place(seller, f"s{name}", "sell", price, megawatts, **more)
        answer = self.place(buyer, f"b{name}", "buy", price, megawatts, **more)
        return answer.orders[0].fills[0].trade_id

    def kinds(self):
        return [(alert.kind, *alert.participants) for alert in self.watcher.alerts()]


@pytest.fixture
def desk():
    return WatchedDesk()


def test_a_products_average_and_candles(desk):
    for price, megawatts in ((1000, 1), (1200, 2), (900, 3), (1100, 4)):
        desk.trade("A", "B", price, megawatts)
    desk.at("2025-06-16 19:15").trade("A", "B", 1050, 10)
    [product] = desk.watcher.latest(ProductStatistics)
    # (1,000 + 2,400 + 2,700 + 4,400 + 10,500) / 20
    assert (product.trades, product.energy_wh, product.average_cents) == (5, 20 * 10**6, 105_000)
    shapes = [
        (c.first_cents, c.highest_cents, c.lowest_cents, c.last_cents) for c in product.candles
    ]
    assert shapes == [(100_000, 120_000, 90_000, 110_000), (105_000,) * 4]
    assert product.candles[1].start_ms == desk.instant("2025-06-16 19:15")


def test_an_hours_candle_is_the_markets_own_summary():
    desk = WatchedDesk(rules(watch={"candle_minutes": 60}))
    for price in (1000, 1200, 900):
        desk.trade("A", "B", price, 2)
    [summary] = desk.at("2025-06-16 20:00").read(INTRADAY_SUMMARIES, IntradaySummary)
    [candle] = desk.watcher.latest(ProductStatistics)[0].candles
    shared = {"trades", "energy_wh", "lowest_cents", "highest_cents", "last_cents"}
    assert candle.model_dump(include=shared) == summary.model_dump(include=shared)


def test_the_days_indices(desk):
    desk.trade("A", "B", 800, 1, interval=8, length=2)  # 07:00 to 09:00, half in the peak.
    desk.at("2025-06-17 03:30").trade("A", "B", 1100, 2, interval=9)  # Its gate is at 06:30.
    desk.at("2025-06-17 05:30").trade("A", "B", 1200, 1, interval=9)
    [found] = desk.watcher.latest(IntradayIndices)
    assert (found.trades, found.base_cents) == (3, cents((1600 + 2200 + 1200) / 5))
    assert (found.peak_cents, found.off_peak_cents) == (cents((800 + 2200 + 1200) / 4), cents(800))
    assert (found.last_hour_cents, found.last_three_hours_cents) == (cents(1200), 113_333)


def test_a_cancelled_trade_leaves_the_figures_and_withdraws_its_alert(desk):
    trade_id = desk.trade("A", "B", 9000, 1)
    assert desk.kinds() == [("far_price", "A", "B")]
    desk.accept(CancelTrade, trade_id=trade_id, reason="Mistyped")
    assert [alert.withdrawn for alert in desk.watcher.latest(MarketAlert)] == [True]
    [product] = desk.watcher.latest(ProductStatistics)
    assert (product.trades, product.average_cents, product.candles) == (0, None, ())


def test_a_trade_with_oneself_is_a_wash_trade(desk):
    trade_id = desk.trade("A", "A", 1000, 5)
    assert desk.kinds() == [("wash_trade", "A")]
    cited = desk.watcher.cited(desk.watcher.alerts()[0])
    assert [(trade.trade_id, trade.side) for trade in cited] == [
        (trade_id, "sell"),
        (trade_id, "buy"),
    ]


@pytest.mark.parametrize(
    ("time", "buyer", "price", "megawatts", "is_wash"),
    [
        ("19:15", "A", 1005, 5, True),
        ("19:16", "A", 1000, 5, False),
        ("19:01", "C", 1000, 5, False),
        ("19:01", "A", 1005.01, 5, False),
        ("19:01", "A", 1000, 4, False),
    ],
)
def test_so_is_the_same_power_sold_straight_back(desk, time, buyer, price, megawatts, is_wash):
    desk.trade("A", "B", 1000, 5)
    desk.at(f"2025-06-16 {time}").trade("B", buyer, price, megawatts)
    assert desk.kinds() == [("wash_trade", "A", "B")] * is_wash
    assert [len(alert.evidence) for alert in desk.watcher.alerts()] == [4] * is_wash


@pytest.mark.parametrize(
    ("prices", "far"),
    [([1500], []), ([1500.01], [1]), ([1000, 400, 1000], [2]), ([1400, 1900, 2000, 2400], [])],
)
def test_a_price_far_from_the_auctions_and_the_last_trades(desk, prices, far):
    for price in prices:
        desk.trade("A", "B", price, 1)
    assert [int(alert.alert_id.rpartition("-")[2]) for alert in desk.watcher.alerts()] == far


def flash(desk, count, pull):
    for number in range(count):
        desk.place("A", f"flash-{number}", "buy", 500, 1)
    if pull:
        desk.accept(CancelOrders, "A")


def test_orders_placed_and_pulled_in_bulk(desk):
    flash(desk, 99, pull=True)
    assert desk.kinds() == []
    desk.place("A", "last", "buy", 500, 1)
    pulled = desk.accept(CancelOrder, "A", order_id="last")
    assert desk.kinds() == [("pulled_orders", "A")]
    cited = desk.watcher.cited(desk.watcher.alerts()[0])
    assert (len(cited), cited[-1]) == (99 + 1 + 2, pulled)


def test_not_if_they_stood_for_a_while_or_their_owner_trades_too(desk):
    flash(desk, 100, pull=False)
    desk.at("2025-06-16 19:01").accept(CancelOrders, "A")
    assert desk.kinds() == []
    busy = WatchedDesk()
    flash(busy, 100, pull=True)
    for _ in range(5):
        busy.trade("A", "B", 1000, 1)
    assert busy.kinds() == [("pulled_orders", "A")]
    busy.trade("A", "B", 1000, 1)
    assert busy.kinds() == []


def notify(desk, megawatts_in_the_spike):
    power_kw = tuple(kw(megawatts_in_the_spike if n == 20 else 0) for n in range(1, 25))
    line = NotificationLine(kind="production", reference="PLANT", power_kw=power_kw)
    desk.accept(Notification, "GEN", day=DAY, lines=(line,))


@pytest.mark.parametrize("is_renewable", [False, True])
def test_capacity_withheld_while_the_price_spikes(desk, is_renewable):
    desk.join("GEN", role=Role.PRODUCER).unit("PLANT", "GEN", 200, is_renewable=is_renewable)
    notify(desk, 100)
    assert desk.kinds() == [("withheld_capacity", "GEN")] * (not is_renewable)
    for alert in desk.watcher.alerts():
        assert "100.000 of its 200.000 MW idle in the intervals 20," in alert.text
        cited = [type(each).__name__ for each in desk.watcher.cited(alert)]
        assert cited == ["DayAheadPrices", "UnitSchedule", "UnitEntry"]
    notify(desk, 101)
    assert desk.kinds() == []


def test_thresholds_are_the_rulebooks():
    desk = WatchedDesk(rules(watch={"far_price_least": 50, "far_price_share": 0}))
    desk.trade("A", "B", 1051, 1)
    assert desk.kinds() == [("far_price", "A", "B")]


def test_a_repeat_changes_nothing_and_neither_does_a_restart(desk):
    flash(desk, 100, pull=True)
    desk.trade("B", "B", 9000, 5)
    assert len(desk.kinds()) == 3
    assert desk.watcher.look(again=True) == []
    restarted = Watcher(desk)
    for result in desk.watcher.published:
        restarted.view.take("its own", 0, result)
    assert restarted.look() == []
