import time

from infra.health import health
from schemas.messages.intraday import PlaceOrder
from schemas.messages.watch import MarketAlert, ProductStatistics
from streams.catalogue.watch import ALERTS, PRODUCT_STATISTICS
from tests.services.intraday.desk import Desk


def test_a_killed_watch_catches_up_repeats_no_alert_and_keeps_no_lag(on_bus, tmp_path):
    scene, market = on_bus("intraday", "watch")
    scene.at("2025-06-16 19:00").join("A", "B")

    def trade(name, seller, buyer, price):
        scene.accept(PlaceOrder, seller, **Desk.terms(f"s{name}", "sell", price, 2))
        scene.accept(PlaceOrder, buyer, **Desk.terms(f"b{name}", "buy", price, 2))

    def average_after(count):
        found = scene.market.wait_for(
            PRODUCT_STATISTICS, ProductStatistics, lambda all: all and all[-1].trades == count
        )
        return found[-1].average_cents

    trade(1, "A", "A", 1000)
    scene.market.wait_for(ALERTS, MarketAlert, bool)
    market.supervisor.processes["watch"].kill()
    trade(2, "A", "B", 1100)
    market.supervisor.start(["watch"])
    assert average_after(2) == 105_000
    trade(3, "A", "B", 1200)
    assert average_after(3) == 110_000
    assert [(alert.kind, alert.participants) for alert in scene.read(ALERTS)] == [
        ("wash_trade", ("A",))
    ]

    # Faust alone would take three seconds for each of these 40 transactions.
    for number in range(20):
        trade(f"more-{number}", "A", "B", 1100)
    deadline = time.monotonic() + 30
    while lag := next(each.lag for each in health(market.bus, tmp_path) if each.service == "watch"):
        assert time.monotonic() < deadline, f"the watch is {lag} offsets behind"
        time.sleep(0.5)
    assert lag == 0
