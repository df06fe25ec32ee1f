from datetime import date

from schemas.calendar import ONE_DAY
from schemas.messages.day_ahead import (
    ReferencePrices,
)
from schemas.messages.day_ahead_results import (
    TradeConfirmation,
)
from schemas.messages.day_ahead_session import (
    AbandonAuction,
    ResolveIncident,
)
from services.day_ahead import books
from services.day_ahead.auction import InvalidResultError
from streams.catalogue.day_ahead import (
    DAY_AHEAD_PRICES,
    NOTICES,
)
from tests.scene import DAY, Scene, cents
from tests.services.day_ahead.floor import Floor, romania

WHY = {"day": DAY, "reason": "the system is down"}


def give(scene, day, lei, minutes=60):
    prices = [cents(price) for price in lei]
    return scene.submit(ReferencePrices, day=day, minutes=minutes, price_cents=prices)


def test_a_new_market_prices_the_days_whose_gates_it_missed():
    scene = Scene().at("2025-06-16 15:00")
    assert [
        (p.day.day, set(p.basis), set(p.price_cents)) for p in scene.read(DAY_AHEAD_PRICES)
    ] == [
        (16, {"fallback"}, {cents(2000)}),
        (17, {"fallback"}, {cents(2000)}),
    ]


def test_a_day_without_offers_repeats_the_last_day_of_its_kind():
    floor = Floor()
    give(floor, date(2025, 6, 15), [111] * 24)
    give(floor, date(2025, 6, 30), [999] * 24)  # A later day is no model.
    floor.offer("A", "sell", (700, 5))
    floor.offer("B", "buy", (700, 5))
    floor.at("12:00").at("2025-06-22 12:00")
    assert [floor.price(day=date(2025, 6, d)) for d in range(17, 24)] == [700] * 4 + [111] * 2 + [
        700
    ]
    assert [notice.kind for notice in floor.notices(DAY + ONE_DAY)] == ["no_auction"]


def test_the_fallback_follows_the_wall_clock_over_a_change_of_time_and_of_interval():
    scene = Scene().at("2025-10-25 09:00")
    give(scene, date(2025, 10, 25), [hour + q for hour in range(24) for q in (0, 0, 1, 1)], 15)
    long_day = scene.at("2025-10-25 12:00").read(DAY_AHEAD_PRICES)[-1]
    assert long_day.price_cents == tuple(cents(h + 0.5) for h in (0, 1, 2, 3, *range(3, 24)))


def test_one_offer_is_enough_for_declared_prices():
    floor = Floor()
    floor.offer("A", "sell", (700, 5))
    assert (floor.at("12:00").price(9), floor.price(10)) == (350, 5000)
    assert floor.read(NOTICES)[-1].kind == "prices_declared"
    assert floor.mail("A", TradeConfirmation)[0].trades == ()


def test_an_abandoned_auction_makes_no_trades_and_frees_the_guarantee():
    floor = Floor().scarce()
    floor.accept(AbandonAuction, **WHY)
    assert floor.at("11:59").prices() is None
    assert (floor.at("12:00").trades(), floor.price()) == ([], 2000)
    assert floor.guarantee("B")[:2] == (0, 0)


def test_an_abandonment_can_be_taken_back_before_the_gate():
    floor = Floor().scarce()
    floor.accept(AbandonAuction, **WHY)
    floor.accept(ResolveIncident, **WHY)
    assert floor.at("12:00").price() == 10_000


def test_abandoning_closes_a_reopened_book():
    floor = Floor(romania()).scarce().at("12:00")
    floor.accept(AbandonAuction, **WHY)
    floor.at("12:01").refuse_offer("gate-closed", "C", "sell", (100, 80))
    assert floor.session().outcome == "no_auction"


def test_a_result_that_fails_its_check_is_never_published(monkeypatch):
    def fail(*_):
        raise InvalidResultError("a block loses money")

    monkeypatch.setattr(books, "clear", fail)
    floor = Floor().scarce().at("12:00")
    assert (floor.trades(), set(floor.prices().basis)) == ([], {"fallback"})


def test_reference_prices_replace_a_fallback_and_outlast_an_empty_day():
    floor = Floor()
    for day in (DAY - ONE_DAY, DAY):
        assert give(floor, day, range(24)).accepted
    floor.at("12:00")
    for day in (DAY - ONE_DAY, DAY):
        assert (floor.price(day=day), set(floor.prices(day).basis)) == (8, {"reference"})


def test_reference_prices_never_replace_an_auctions():
    floor = Floor().scarce().at("12:00")
    assert give(floor, DAY, range(24)).code == "already-auctioned"
    assert give(floor.at("2026-01-01 09:00"), DAY, range(24)).code == "already-auctioned"
    assert give(floor, DAY - ONE_DAY, range(24)).accepted
    assert floor.price() == 10_000


def test_reference_prices_are_the_operators_and_cover_a_whole_day():
    floor = Floor()
    assert give(floor, DAY, range(23)).code == "not-whole-day"
    assert give(floor, DAY, range(72), minutes=20).code == "no-such-interval"
    day = {"day": DAY, "minutes": 60, "price_cents": [0] * 24}
    floor.refuse("not-authorised", ReferencePrices, "A", **day)
    floor.refuse("no-such-zone", ReferencePrices, zone="UA", **day)
