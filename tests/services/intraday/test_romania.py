"""Romania's own intraday products, gates and limits (OPCOM intraday procedure, 7.1 to 7.5)."""

import pytest

from tests.scene import rules
from tests.services.intraday.desk import Desk


class Early(Desk):
    def __init__(self):
        super(Desk, self).__init__(rules("romania-2025"))
        self.at("2025-06-16 14:59").join("A")


def test_trading_opens_at_three_the_day_before_and_closes_an_hour_before_delivery():
    desk = Early()
    desk.refuse_order("session-not-open", "A", "a", "buy", 500, 1)
    desk.at("2025-06-16 15:00").place("A", "b", "buy", 500, 1)
    desk.at("2025-06-17 00:59").place("A", "c", "buy", 500, 1)  # For 02:00 to 02:15.
    answer = desk.at("2025-06-17 01:00").refuse_order("session-closed", "A", "d", "buy", 500, 1)
    assert answer.article == "OPCOM intraday procedure, 7.1.4"


@pytest.mark.parametrize(
    ("code", "price", "megawatts", "more"),
    [
        ("quantity-step", 500, 1.05, {}),
        ("quantity-step", 500, 1, {"peak_kw": 50}),
        ("order-too-large", 500, 999.1, {}),
        ("price-off-scale", -49_995.01, 1, {}),
        ("no-such-product", 500, 1, {"length": 2}),
        ("no-such-product", 500, 1, {"interval": 10, "length": 8}),
    ],
)
def test_an_order_keeps_to_the_lot_the_scale_and_whole_hours(code, price, megawatts, more):
    desk = Early().at("2025-06-16 15:00")
    desk.refuse_order(code, "A", "a", "sell", price, megawatts, **more)
    desk.place("A", "b", "sell", -49_995, 0.1, length=8)
