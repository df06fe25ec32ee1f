"""Under `romania-2025` each interval has its own gate (ANRE order 127/2021, annex 1, art. 42).

G stands still, and has offered its 100 MW at 500 for the whole day. Interval 41 starts at 10:00.
"""

import re

import pytest

from infra.invented import invented_eic
from schemas.messages.balancing_offers import BalancingOffer, BalancingPair, DailyOffer
from tests.documents import example
from tests.scene import cents, kw, rules
from tests.services.balancing.room import OWNER, Room
from tests.services.balancing.test_documents import AREA, UP, bid, document, send

ROMANIA, ROMANIA_EIC = rules("romania-2025"), "10YRO-TEL------P"
QUARTER = {"start": "10:00", "end": "10:15"}


def opened(time, product="mFRR", rulebook=ROMANIA):
    return Room(rulebook).plant("G", (500, 100), products=[product]).open(time)


def offer(room, prices):
    pairs = [
        BalancingPair(interval=interval, price_cents=cents(price), power_kw=kw(100))
        for interval, price in prices.items()
    ]
    return room.submit(BalancingOffer, OWNER, unit="G", day=room.day, pairs=pairs)


@pytest.mark.parametrize(
    ("product", "last", "gate"), [("mFRR", "09:34:59", "09:35"), ("RR", "09:09:59", "09:10")]
)
def test_an_interval_closes_25_minutes_ahead_or_50_for_rr(product, last, gate):
    room = opened(last, product)
    assert offer(room, {41: 700}).accepted
    answer = offer(room.at(f"{room.day} {gate}"), {41: 800})
    assert (answer.code, answer.article) == (
        "gate-closed",
        "ANRE order 127/2021, annex 1, art. 42(b) and 43",
    )
    assert answer.reason.startswith("interval 41 can no longer change, as its gate closed")


def test_a_need_meets_the_late_price():
    room = opened("09:30")
    assert offer(room, {41: 700}).accepted
    assert room.need(10, **QUARTER) == [("G", 10, 700)]


@pytest.mark.parametrize("repeated", [{}, {40: 500}])
def test_a_closed_interval_stays_whether_it_is_repeated_or_left_out(repeated):
    room = opened("09:30")
    assert offer(room, repeated | {41: 700}).accepted
    curves = room.mail(OWNER, DailyOffer)[-1].curves
    assert [curve.price_cents for curve in curves[39:41]] == [(cents(500),), (cents(700),)]
    assert curves[41].power_kw == ()  # An open one that is left out is withdrawn.


def test_what_is_not_offered_is_not_ordered():
    """Art. 39. Moldova's rule would offer the other 90 MW at the day-ahead price."""
    room = opened("09:30")
    pair = BalancingPair(interval=41, price_cents=cents(700), power_kw=kw(10))
    assert room.submit(BalancingOffer, OWNER, unit="G", day=room.day, pairs=[pair]).accepted
    assert room.need(100, **QUARTER) == [("G", 10, 700)]


def test_rr_is_selected_after_its_gate():
    """Art. 68: from 50 to 35 minutes before the interval."""
    room = opened("09:09", "RR")
    assert offer(room, {41: 700}).accepted
    assert room.at(f"{room.day} 09:25").need(10, product="RR", **QUARTER) == [("G", 10, 700)]


def test_an_interval_for_which_the_unit_has_been_ordered_cannot_change():
    room = opened("09:30")
    assert room.need(10, **QUARTER) == [("G", 10, 500)]
    assert offer(room, {41: 700}).reason.endswith("as G has been ordered for it")


def test_the_day_closes_with_its_last_interval_and_under_romania_on_the_day_before():
    assert offer(opened("23:19"), {96: 700}).accepted
    assert offer(opened("23:20"), {}).code == "gate-closed"
    answer = offer(opened("09:00", rulebook=rules("romania")), {41: 700})
    assert (answer.code, answer.article) == (
        "gate-closed",
        "this market's own rule, modelled on Moldova's ANRE 283/2020, point 304",
    )


def test_a_document_replaces_only_the_intervals_that_it_names_and_no_power_withdraws_them():
    def prices_after(megawatts):
        """Of the last interval before 09:00, and of the first of the document's hour."""
        assert send(room, romanian(bid(UP, 700, megawatts)))[1] == ["A01"]
        curves = room.mail(OWNER, DailyOffer)[-1].curves
        return [curve.price_cents for curve in curves[35:37]]

    room = opened("06:00")
    assert prices_after(100) == [(cents(500),), (cents(700),)]
    assert prices_after(0) == [(cents(500),), ()]


def statnetts(kind):
    """Their example, with our parties, unit, area, day and currency."""
    text = example(f"SN_Complex_{kind}_ReserveBid_MarketDocument.xml").decode()
    for theirs, ours in {
        '"A10">9999909919920': f'"A01">{invented_eic("X", OWNER)}',
        "10X1001A1001A38Y": invented_eic("X", "TSO"),
        '"NNO">NOKG90901': f'"A01">{invented_eic("W", "G")}',
        "10YNO-.{10}|10Y1001A1001A91G": ROMANIA_EIC,
        ">EUR<": ">RON<",
        r"2022-0\d-0\dT09": "2025-06-17T08",
    }.items():
        text = re.sub(theirs, ours, text)
    return text.encode()


@pytest.fixture
def running():
    return Room(ROMANIA).plant("G", size=400, running=200, products=["mFRR"]).open("09:30")


def test_statnetts_multipart_bid_is_taken_part_by_part_from_the_best_price(running):
    """Downward: 45 MW at 25.39, then an indivisible 44 at 23.39, then 10 to 43 at 7.42."""
    assert send(running, statnetts("Multipart"))[1] == ["A01"]
    taken = running.need(100, direction="down", **QUARTER)
    assert [megawatts for _, megawatts, _ in taken] == [11, 44, 45]


def test_of_statnetts_exclusive_bids_only_one_is_taken(running):
    """Upward: an indivisible 44 MW at 23.39, or 5 to 45 at 25.39. Two more go down."""
    assert send(running, statnetts("Exclusive"))[1] == ["A01"]
    assert running.need(20, **QUARTER) == [("G", 20, 25.39)]
    assert running.need(27, direction="down", **QUARTER) == []


def test_statnetts_inclusive_bid_is_refused_by_name(running):
    assert (
        "cannot express inclusiveBidsIdentification"
        in send(running, statnetts("Inclusive"))[0].reason
    )


def romanian(*bids):
    return document(*bids).replace(AREA.encode(), ROMANIA_EIC.encode())


def test_a_simple_bid_needs_no_curve_around_it_if_it_names_its_product():
    room = Room(ROMANIA).plant("G", size=100, running=40, products=["mFRR"]).open("08:30")
    plain = bid(UP, 700, 10)
    assert "give it the product type A05 or A07" in send(room, romanian(plain))[0].reason
    tag = "standard_MarketProduct.marketProductType"
    assert send(room, romanian(plain.replace("<Period>", f"<{tag}>A07</{tag}><Period>")))[
        0
    ].accepted
    assert room.need(50, start="09:00", end="09:15") == [("G", 10, 700)]


def test_a_group_across_units_is_refused(running):
    own, other = (invented_eic("W", code).encode() for code in "GH")
    answer, _ = send(running, statnetts("Exclusive").replace(own, other, 1))
    assert "expected one unit in a group" in answer.reason
