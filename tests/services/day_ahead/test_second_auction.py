import pytest

from schemas.messages.day_ahead import (
    CancelDayAheadOffer,
    DayAheadOffer,
)
from tests.scene import DAY
from tests.services.day_ahead.floor import Floor, block, romania, steps


def glut():
    """Interval 9 clears at -1,000 lei, which is -200 euro. The threshold is -750 lei."""
    floor = Floor(romania())
    floor.offer("A", "sell", (-1000, 100), (50, 10))
    floor.offer("B", "buy", (300, 50), (-1200, 10))
    return floor.at("12:00")


def test_a_threshold_reopens_the_book_for_fifteen_minutes():
    floor = Floor(romania()).scarce()
    assert floor.run("11:59", "12:14") == [("12:00", "ExC_01")]
    [notice] = floor.notices()
    assert [(b.zone, b.interval, b.high) for b in notice.breaches] == [("RO", 9, True)]
    assert notice.closes_ms == floor.instant("12:15")
    floor.at("12:14:59.999").offer("C", "sell", (2000, 80))
    floor.at("12:15").refuse_offer("gate-closed", "C", "sell", (1000, 80))
    assert (floor.run("12:16", "12:56"), floor.trades()) == ([], [])
    assert floor.at("12:57").price() == 2000


def test_the_second_result_stands_even_beyond_the_threshold():
    floor = Floor(romania()).scarce()
    assert floor.run("12:00", "12:57") == [("12:00", "ExC_01")]
    assert floor.price() == 10_000


@pytest.mark.parametrize(
    ("price", "codes"), [(7500, ["ExC_01"]), (7499.95, []), (-750, ["ExC_01"]), (-749.95, [])]
)
def test_reaching_a_threshold_is_enough(price, codes):
    floor = Floor(romania())
    floor.offer("A", "sell", (price, 10))
    floor.offer("B", "buy", (price, 10))
    assert [notice.code for notice in floor.at("12:00").notices()] == codes


@pytest.mark.parametrize(
    ("participant", "side", "pairs", "allowed"),
    [
        ("A", "sell", [(500, 60), (9000, 10)], True),
        ("A", "sell", [(500, 50), (8000, 10)], True),
        ("C", "sell", [(7499.99, 10)], True),
        ("C", "sell", [(7500, 10)], False),
        ("A", "sell", [(500, 50)], False),
        ("A", "sell", [(501, 90), (9000, 10)], False),
        ("B", "buy", [(10_000, 90)], True),
        ("B", "buy", [(3000, 100)], True),
        ("B", "buy", [(10_001, 90)], False),
        ("B", "buy", [(10_000, 100), (10, 1)], False),
    ],
)
def test_in_scarcity_offers_may_only_push_the_price_down(participant, side, pairs, allowed):
    floor = Floor(romania()).scarce().at("12:00")
    answer = floor.submit(DayAheadOffer, participant, **floor.terms(side, *pairs))
    assert answer.code == ("" if allowed else "does-not-relieve")


@pytest.mark.parametrize(
    ("participant", "side", "pairs", "allowed"),
    [
        ("B", "buy", [(300, 70), (-1200, 10)], True),
        ("B", "buy", [(300, 50), (-900, 10)], True),
        ("B", "buy", [(300, 50), (-1200, 20)], False),
        ("B", "buy", [(299, 50), (-1200, 10)], False),
        ("A", "sell", [(-1000, 40), (50, 10)], True),
        ("A", "sell", [(0, 100), (50, 10)], True),
        ("A", "sell", [(-1000, 100)], False),
        ("C", "sell", [(900, 1)], False),
    ],
)
def test_in_a_glut_offers_may_only_push_the_price_up(participant, side, pairs, allowed):
    floor = glut()
    answer = floor.submit(DayAheadOffer, participant, **floor.terms(side, *pairs))
    assert answer.code == ("" if allowed else "does-not-relieve")


def test_a_change_is_measured_against_the_offer_at_the_gate():
    floor = Floor(romania()).scarce().at("12:00")
    floor.offer("C", "sell", (100, 800))
    floor.offer("C", "sell", (100, 80))
    floor.accept(CancelDayAheadOffer, "C", day=DAY, side="sell")
    floor.refuse("does-not-relieve", CancelDayAheadOffer, "A", day=DAY, side="sell", intervals=[9])


def test_other_intervals_stay_as_they_were_even_in_a_whole_file():
    floor = Floor(romania()).scarce().at("12:00")
    floor.refuse_offer("interval-not-reopened", "C", "sell", (100, 10), interval=10)
    floor.refuse("interval-not-reopened", CancelDayAheadOffer, "B", day=DAY, side="buy")
    floor.refuse_offer("interval-not-reopened", "B", "buy", (10_000, 90), whole_side=True)
    file = steps((900, 20), interval=10) + steps((10_000, 90))
    floor.offer("B", "buy", steps=file, whole_side=True)


def test_blocks_may_change_only_if_their_whole_family_lies_in_reopened_intervals():
    floor = Floor(romania()).scarce()
    floor.offer("B", "buy", (10_000, 100), interval=10)
    family = [block("parent", 300, 1), block("child", 300, 1, (10, 11), "parent")]
    floor.offer("C", "sell", blocks=[*family, block("alone", 300, 1)])
    floor.at("12:00").offer("C", "sell", blocks=[block("alone", 200, 2), block("new", 300, 1)])
    floor.refuse_offer(
        "does-not-relieve", "C", "sell", blocks=[block("alone", 8000, 1), block("new", 8000, 1)]
    )
    for changed in (
        block("wide", 300, 1, (9, 10, 11)),
        block("parent", 200, 1),
        block("grandchild", 200, 1, parent="child"),
    ):
        floor.refuse_offer("interval-not-reopened", "C", "sell", blocks=[changed])


def test_a_late_tick_still_gives_fifteen_minutes_while_the_day_has_time_for_them():
    assert Floor(romania()).scarce().at("12:50").session().closes_ms == Floor(romania()).instant(
        "13:05"
    )
    too_late = Floor(romania()).scarce().at("14:11")
    assert (too_late.notices(), too_late.price()) == ([], 10_000)


def test_moldova_has_no_second_auction():
    floor = Floor().scarce().at("12:00")
    assert (floor.notices(), floor.price()) == ([], 10_000)
