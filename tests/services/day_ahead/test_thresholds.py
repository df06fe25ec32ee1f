"""Romania's thresholds and second auction, by delivery day."""

from datetime import date

import pytest

from schemas.calendar import ONE_DAY
from schemas.messages.day_ahead import DayAheadOffer, ExchangeRate
from streams.catalogue.day_ahead import NOTICES
from tests.scene import Scene, rules
from tests.services.day_ahead.floor import Floor, romania, steps


@pytest.mark.parametrize(
    ("day", "euro", "reopens"),
    [
        (date(2022, 12, 6), 1500, True),
        (date(2022, 12, 7), 2399, False),
        (date(2022, 12, 7), 2400, True),
        (date(2023, 6, 14), -150, True),
        (date(2023, 6, 15), -499, False),
        (date(2023, 6, 15), -500, True),
        (date(2025, 1, 29), 3000, True),
        (date(2025, 1, 30), 3000, False),
    ],
)
def test_a_price_at_a_threshold_reopens_the_book_while_there_are_second_auctions(
    day, euro, reopens
):
    eve = day - ONE_DAY
    scene = Scene(rules("romania")).at(f"{eve} 09:00").join("S", "B")
    fixed_on = scene.rulebook.on(day).working_days.shift(eve, -1)
    scene.accept(ExchangeRate, fixed_on=fixed_on, rate_ten_thousandths=50_000)
    for sender, side in (("S", "sell"), ("B", "buy")):
        scene.accept(DayAheadOffer, sender, day=day, side=side, steps=steps((5 * euro, 10)))
    notices = scene.at(f"{eve} 12:00").read(NOTICES)
    assert any(notice.code == "ExC_01" for notice in notices) == reopens


def test_a_scale_that_is_narrower_than_the_thresholds_still_clears():
    floor = Floor(romania(price_cap=800))
    floor.offer("A", "sell", (100, 10))
    floor.offer("B", "buy", (100, 10))
    assert floor.at("13:30").trades() == [("A", "RO", "sell", 100, 10), ("B", "RO", "buy", 100, 10)]
