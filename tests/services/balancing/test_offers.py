"""Offers, defaults and available energy (ANRE 283/2020, points 296-344)."""

from datetime import date, timedelta

import pytest

from schemas.messages.balancing_offers import (
    AvailabilityDeclaration,
    BalancingOffer,
    DailyOffer,
    StartUpOffer,
)
from schemas.messages.day_ahead import DayAheadPrices, PriceBasis
from tests.scene import DAY, cents, kw
from tests.services.balancing.room import OWNER, Room


def publish_prices(room, day, prices):
    count = len(prices)
    message = DayAheadPrices(
        zone="MD",
        day=day,
        minutes=60,
        currency="MDL",
        price_cents=tuple(map(cents, prices)),
        basis=(PriceBasis.FALLBACK,) * count,
        sold_kw=(0,) * count,
        bought_kw=(0,) * count,
    )
    room.market.publish("day-ahead", [message])


def firm(room, code, interval=1):
    offer = [o for o in room.mail(OWNER, DailyOffer) if (o.unit, o.day) == (code, room.day)][-1]
    curve = offer.curves[interval - 1]
    return [(p / 100, q / 1000) for p, q in zip(curve.price_cents, curve.power_kw, strict=True)]


def declare(room, code, megawatts):
    power_kw = tuple(map(kw, room.series(megawatts)))
    return room.submit(AvailabilityDeclaration, OWNER, unit=code, day=DAY, power_kw=power_kw)


@pytest.mark.parametrize(
    ("pairs", "code", "field"),
    [
        ([(100, 20), (100, 5)], "prices-out-of-order", "pairs.1.price_cents"),
        ([(100, 20)] + [(101 + n, 1) for n in range(10)], "too-many-pairs", "pairs.10.interval"),
        ([(100, 19)], "below-minimum", "pairs.0.power_kw"),
        ([(100, 20), (200, 0)], "below-minimum", "pairs.1.power_kw"),
        ([(100, 20), (200, 80.001)], "over-capacity", "pairs.1.power_kw"),
        ([(100_001, 20)], "price-out-of-range", "pairs.0.price_cents"),
    ],
)
def test_a_flawed_offer_is_refused_by_field(pairs, code, field):
    room = Room().plant("G", size=100, minimum_kw=kw(20)).at("2025-06-16 12:00")
    answer = room.offer("G", pairs)
    assert (answer.code, answer.field) == (code, field)


def test_offers_are_taken_from_a_week_ahead_until_five_on_the_eve():
    """Point 304."""
    room = Room().plant("G", size=100)
    times = ("2025-06-09 23:59", "2025-06-10 00:00", "2025-06-16 16:59", "2025-06-16 17:00")
    codes = [room.at(time).offer("G", [(100, 20)]).code for time in times]
    assert codes == ["gate-not-open", "", "", "gate-closed"]


def test_only_the_owner_of_a_qualified_unit_offers_it():
    room = (
        Room()
        .plant("G", size=100)
        .plant("PLAIN", size=5, products=())
        .join("OTHER")
        .at("2025-06-16 12:00")
    )
    room.refuse("no-such-unit", BalancingOffer, "OTHER", unit="G", day=DAY, pairs=())
    assert room.offer("PLAIN", [(100, 5)]).code == "not-qualified"


def test_what_is_missing_is_offered_at_the_day_ahead_price():
    """Point 315: one pair for the rest of an offer, and two where there was none."""
    room = Room().plant("PART", (900, 20), (1500, 30), size=100, minimum_kw=kw(20), running=40)
    room.plant("NONE", size=80, minimum_kw=kw(30), running=80).plant("LOAD", size=9, is_load=True)
    publish_prices(room, DAY, [1200] * 24)
    room.open()
    assert firm(room, "PART") == [(900, 20), (1500, 30), (1200, 50)]
    assert firm(room, "NONE") == [(1200, 30), (1200, 50)]
    assert firm(room, "LOAD") == []
    # The 40 MW scheduled are the minimum and 20 of the default, which is the next cheapest.
    assert room.need(40) == [("PART", 10, 1500), ("PART", 30, 1200)]


def test_without_prices_the_last_day_of_the_same_kind_stands_in_until_they_come():
    """Point 316.2. Sunday 26 October has two hours from 03:00, which both take Saturday's."""
    sunday = date(2025, 10, 26)
    room = Room(day=sunday).plant("G", size=10)
    publish_prices(room, sunday - timedelta(2), [500] * 24)
    publish_prices(room, sunday - timedelta(1), [1000 + hour for hour in range(24)])
    room.open()
    assert [firm(room, "G", n)[0][0] for n in (3, 4, 5, 6, 25)] == [1002, 1003, 1003, 1004, 1023]
    publish_prices(room, sunday, [700] * 25)
    assert firm(room, "G") == [(700, 10)]


def test_a_standing_offer_needs_a_week_and_holds_until_the_next():
    """Points 319, 323, 326 and 334."""
    room = Room().plant("G", size=10, hot_start_minutes=5).plant("COLD", size=10)
    offer = {"unit": "G", "start_up_cents": 500}
    room.refuse("short-notice", StartUpOffer, OWNER, first_day=date(2025, 6, 15), **offer)
    room.accept(StartUpOffer, OWNER, first_day=date(2025, 6, 16), **offer)
    room.accept(StartUpOffer, OWNER, first_day=date(2025, 6, 19), **offer)
    room.refuse(
        "no-hot-reserve",
        StartUpOffer,
        OWNER,
        unit="COLD",
        first_day=DAY,
        start_up_cents=1,
        hot_reserve_cents=1,
    )
    room.at("2025-06-18 16:00")
    room.accept(StartUpOffer, OWNER, unit="G", first_day=date(2025, 6, 19), start_up_cents=700)
    room.at("2025-06-19 17:00")
    prices = {o.day.day: o.start_up_cents for o in room.mail(OWNER, DailyOffer) if o.unit == "G"}
    assert [prices[day] for day in range(15, 21)] == [0, 500, 500, 500, 700, 700]


def test_each_megawatt_is_available_under_its_fastest_product_only():
    """Points 343 and 344. At 2 MW a minute: 10 MW in five minutes, 30 in fifteen, 120 in sixty."""
    room = (
        Room()
        .plant("G", (100, 50), (200, 250), minimum_kw=kw(50), ramp_kw_per_minute=2000, running=70)
        .open()
    )
    up = {"aFRR up": 10, "mFRR up": 20, "RR up": 90}
    assert room.available("G") == up | {"aFRR down": 10, "mFRR down": 10, "RR down": 50}


def test_a_new_schedule_splits_the_offer_again():
    """Point 298."""
    room = Room().plant("G", (100, 30), (200, 30), (300, 40), running=20).open()
    room.schedule("G", 70)
    assert room.available("G") == {"aFRR up": 30, "aFRR down": 70}
    assert room.need(15, direction="down") == [("G", 5, 200), ("G", 10, 300)]
    assert room.need(99) == [("G", 30, 300)]


def test_a_load_keeps_its_first_pair_and_its_cheapest_go_up():
    """Point 299: of 12 MW scheduled it keeps 5, so 7 can go, and it can take 8 more."""
    room = Room().plant("L", (0, 5), (100, 4), (200, 6), (300, 5), is_load=True, running=12).open()
    assert room.need(99) == [("L", 3, 200), ("L", 4, 100)]
    assert room.need(99, direction="down") == [("L", 3, 200), ("L", 5, 300)]


def test_a_declaration_cuts_the_capacity_but_not_the_past():
    """Point 271."""
    room = Room().plant("G", (100, 30), (200, 30), (300, 40), running=20).open()
    assert declare(room, "G", 45).code == "not-declarable"
    assert declare(room, "G", [100] * 9 + [101] * 15).code == "over-capacity"
    assert declare(room, "G", [100] * 9 + [45] * 15).accepted
    assert room.available("G") == {"aFRR up": 25, "aFRR down": 20}
    assert room.need(99) == [("G", 10, 100), ("G", 15, 200)]


def test_wind_offers_no_more_than_it_notified_unless_it_declares_more():
    """Point 302."""
    room = (
        Room().plant("W", (0, 100), is_renewable=True, products=("mFRR",), running=30).open("00:00")
    )
    assert room.available("W") == {"mFRR down": 30}
    assert declare(room, "W", [10] * 11 + [50] * 13).accepted
    assert room.available("W") == {"mFRR down": 30}
    assert room.available("W", 12) == {"mFRR up": 20, "mFRR down": 30}


@pytest.mark.parametrize("day", [date(2025, 6, 16), date(2025, 6, 25)])
def test_a_declaration_is_for_today_or_the_week_ahead(day):
    room = Room().plant("G", (100, 10)).open()
    fields = {"unit": "G", "day": day, "power_kw": (0,) * 24}
    answer = room.refuse("not-declarable", AvailabilityDeclaration, OWNER, **fields)
    assert "from 2025-06-17 to 2025-06-24" in answer.reason
