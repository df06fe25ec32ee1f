from datetime import date

import pytest

from schemas.calendar import ONE_DAY
from schemas.messages.day_ahead import (
    ExchangeRate,
)
from streams.catalogue.day_ahead import (
    AUCTIONS,
    SCALES,
)
from tests.scene import DAY, Scene, cents
from tests.services.day_ahead.floor import FRIDAY, Floor, romania


def test_offers_in_lei_clear_in_euro_and_trade_in_lei():
    floor = Floor(romania(), rate=49_483)
    floor.offer("A", "sell", (300, 10))
    floor.offer("B", "buy", (500, 10))
    # 60.63 and 101.04 euro meet at 80.84, which is 400.02 lei.
    assert floor.at("12:57").trades() == [
        ("A", "RO", "sell", 400.02, 10),
        ("B", "RO", "buy", 400.02, 10),
    ]
    [summary] = floor.read(AUCTIONS)
    assert (summary.currency, summary.zones[0].price_cents[8]) == ("EUR", 8084)
    assert summary.welfare_cents == cents(404.10)
    assert (floor.prices().currency, floor.price()) == ("RON", 400.02)


def test_the_scale_is_published_in_lei_and_its_ends_can_be_offered():
    floor = Floor(romania(), rate=49_483)
    [scale] = floor.read(SCALES)
    assert (scale.day, scale.floor_cents, scale.cap_cents) == (
        DAY,
        cents(-2474.15),
        cents(19_793.2),
    )
    floor.offer("A", "sell", (-2474.15, 1), (19_793.2, 1))
    floor.refuse_offer("price-off-scale", "A", "sell", (19_793.21, 1))


@pytest.mark.parametrize(
    ("fixed_on", "deliveries"),
    [
        ("2025-06-17", [19]),
        ("2025-06-13", [15, 16, 17]),  # The article's own example: a Friday.
        ("2025-06-06", [8, 9, 10, 11]),  # Monday the 9th is Whit Monday.
    ],
)
def test_a_rate_serves_trading_through_the_next_working_day(fixed_on, deliveries):
    scene = Scene(romania()).at(f"{fixed_on} 13:00")
    scene.accept(ExchangeRate, fixed_on=date.fromisoformat(fixed_on), rate_ten_thousandths=50_000)
    assert [scale.day.day for scale in scene.read(SCALES)] == deliveries


def test_nobody_offers_before_the_rate_is_in():
    answer = Floor(romania()).refuse_offer(
        "no-exchange-rate", "A", "sell", (1, 1), day=DAY + ONE_DAY
    )
    assert "2025-06-16" in answer.reason


def test_a_rate_can_be_corrected_until_an_offer_stands_on_it():
    floor, rate = Floor(romania()), {"fixed_on": FRIDAY, "rate_ten_thousandths": 51_000}
    floor.accept(ExchangeRate, **rate)
    floor.offer("A", "sell", (20_400, 1))
    floor.accept(ExchangeRate, **rate)
    floor.refuse("rate-in-use", ExchangeRate, **rate | {"rate_ten_thousandths": 50_000})


def test_a_rate_comes_from_the_operator_for_a_working_day_that_still_matters():
    floor, rate = Floor(romania()), {"rate_ten_thousandths": 50_000}
    floor.refuse("not-authorised", ExchangeRate, "A", fixed_on=FRIDAY, **rate)
    floor.refuse("not-a-working-day", ExchangeRate, fixed_on=FRIDAY + ONE_DAY, **rate)
    floor.refuse("rate-not-fixed", ExchangeRate, fixed_on=DAY, **rate)
    floor.refuse("gate-closed", ExchangeRate, fixed_on=date(2025, 6, 2), **rate)
    Floor().refuse("one-currency", ExchangeRate, fixed_on=FRIDAY, **rate)
