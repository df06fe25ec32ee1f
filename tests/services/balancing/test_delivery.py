"""Delivery, confirmations and contests (ANRE 283/2020, points 397-405 and 586-592)."""

from datetime import date

import pytest

from schemas.messages.balancing import (
    BalancingConfirmation,
    Contest,
    ContestBalancing,
    DecideBalancingContest,
    TradeCorrection,
)
from tests.scene import DAY, cents, wh
from tests.services.balancing.room import OWNER, Room

FRIDAY = date(2025, 6, 20)


def delivered(room, code):
    return [
        None if t.delivered_wh is None else t.delivered_wh / 1e6 for t in room.energy(code).trades
    ]


def activated(rulebook=None, day=DAY):
    room = Room(rulebook, day=day).plant("G", (50, 40), (100, 10), (200, 10), running=40).open()
    room.need(15)
    return room


@pytest.mark.parametrize(
    ("metered", "expected"), [(55, [10, 5]), (70, [10, 5]), (52, [10, 2]), (30, [0, 0])]
)
def test_delivery_counts_up_to_the_order_and_for_the_cheapest_trade_first(metered, expected):
    room = activated()
    assert delivered(room, "G") == [None, None]
    room.meter("G", metered)
    assert delivered(room, "G") == expected


@pytest.mark.parametrize(("metered", "expected"), [(51, [10, 5, 4]), (40, [4, 0, 4])])
def test_of_opposite_orders_the_smaller_counts_as_delivered(metered, expected):
    room = activated()
    room.need(4, direction="down")
    room.meter("G", metered)
    assert delivered(room, "G") == expected


def test_a_load_delivers_by_consuming_less():
    room = Room().plant("L", (0, 2), (100, 10), is_load=True, running=12).open()
    room.need(10)
    room.meter("L", -5)
    assert delivered(room, "L") == [7]


def test_a_group_delivers_together():
    """Point 289: H makes up for what G lacks."""
    room = (
        Room()
        .plant("G", (100, 20), group="SITE")
        .plant("H", (900, 50), group="SITE", running=10)
        .open()
    )
    room.need(20)
    room.meter("G", 12)
    assert delivered(room, "G") == [None]
    room.at("2025-06-25 12:00").meter("H", 17)
    assert delivered(room, "G") == [19]


def test_a_day_is_confirmed_on_the_next_working_day_and_can_be_contested_for_two_more():
    """Points 398, 401 and 403."""
    room = activated(day=FRIDAY).at("2025-06-23 11:59")
    fields = {"unit": "G", "day": FRIDAY, "reason": "Wrong"}
    room.refuse("no-confirmation", ContestBalancing, OWNER, **fields)
    [confirmation] = room.at("2025-06-23 12:00").mail(OWNER, BalancingConfirmation)
    assert [(t.price_cents, t.ordered_wh) for t in confirmation.trades] == [
        (cents(100), wh(10)),
        (cents(200), wh(5)),
    ]
    assert confirmation.contest_by_ms == room.instant("2025-06-26 00:00")
    room.at("2025-06-26 00:00").refuse("contest-closed", ContestBalancing, OWNER, **fields)


def contested():
    room = activated().at("2025-06-18 12:00")
    room.meter("G", 60)
    room.accept(ContestBalancing, OWNER, unit="G", day=DAY, reason="The dispatcher said 18 MW")
    return room, {"unit": "G", "day": DAY, "reason": "See the log"}


def test_an_upheld_contest_corrects_the_trade_and_its_confirmation():
    """Points 402 and 404."""
    room, fields = contested()
    unknown = TradeCorrection(activation_id="x", ordered_wh=1)
    room.refuse(
        "no-such-instruction", DecideBalancingContest, "TSO", corrections=(unknown,), **fields
    )
    right = TradeCorrection(
        activation_id=room.energy("G").trades[1].activation_id, ordered_wh=wh(8)
    )
    room.refuse("wrong-role", DecideBalancingContest, OWNER, corrections=(right,), **fields)
    room.accept(DecideBalancingContest, "TSO", corrections=(right,), **fields)
    assert delivered(room, "G") == [10, 8]
    assert [
        (c.revision, c.trades[1].ordered_wh) for c in room.mail(OWNER, BalancingConfirmation)
    ] == [
        (1, wh(5)),
        (2, wh(8)),
    ]
    opened, decided = room.mail(OWNER, Contest)
    assert (opened.decide_by_ms, decided.status) == (room.instant("2025-06-25 00:00"), "upheld")


def test_a_dismissed_contest_changes_nothing_and_is_final():
    room, fields = contested()
    room.accept(DecideBalancingContest, "TSO", **fields)
    assert (delivered(room, "G"), room.mail(OWNER, Contest)[-1].status) == ([10, 5], "dismissed")
    room.refuse("no-contest", DecideBalancingContest, "TSO", **fields)
    room.refuse("contest-closed", ContestBalancing, OWNER, **fields)


@pytest.mark.parametrize("product", ["RR", "mFRR"])
@pytest.mark.parametrize(
    ("direction", "renotified", "metered", "expected"),
    [
        pytest.param("up", 20, 40, 0, id="notifying less is no delivery upward"),
        pytest.param("down", 60, 40, 0, id="notifying more is no delivery downward"),
        pytest.param("up", 20, 47, 7, id="what the output did rise counts"),
        pytest.param("up", 60, 50, 10, id="a later sale takes nothing from a delivery"),
    ],
)
def test_delivery_is_measured_from_the_schedule_that_stood_at_the_instruction(
    product, direction, renotified, metered, expected
):
    """Point 385. The unit was to run at 40 MW when it was ordered to move by 10."""
    room = Room().plant("G", (50, 40), (100, 40), running=40).open("09:00")
    room.need(10, direction=direction, product=product)
    room.schedule("G", 5)
    room.schedule("G", renotified)
    room.meter("G", metered)
    assert delivered(room, "G") == [expected]


def test_a_load_does_not_deliver_by_notifying_more():
    room = Room().plant("L", (0, 2), (100, 10), is_load=True, running=12, size=30).open("07:00")
    room.need(10, product="RR")
    room.schedule("L", 22)
    room.meter("L", -12)
    assert delivered(room, "L") == [0]


def test_a_group_does_not_deliver_by_notifying_another_of_its_units_lower():
    room = Room().plant("G", (100, 20), group="SITE")
    room.plant("H", (900, 50), group="SITE", running=30).open("07:00")
    room.need(20, product="RR")
    room.schedule("H", 10)
    room.meter("G", 0)
    room.meter("H", 30)
    assert delivered(room, "G") == [0]


def test_two_instructions_are_each_measured_from_their_own_schedule():
    """The first asked for 40 + 10. After a sale of 20 more, the second asked for 60 + 10 + 5."""
    room = Room().plant("G", (50, 40), (100, 10), (200, 50), running=40).open("07:00")
    room.need(10, product="RR")
    room.schedule("G", 60)
    room.at(f"{DAY} 09:45").need(5)
    room.meter("G", 72)
    assert delivered(room, "G") == [10, 2]


@pytest.mark.parametrize("registered", ["GH", "HG"])
def test_a_tie_in_a_group_goes_by_code_and_not_by_the_order_of_the_register(registered):
    """A restart from a compacted changelog can read the units back in either order."""
    room = Room()
    for code in registered:
        room.plant(code, (100, 10), group="SITE", products=("mFRR" if code == "G" else "RR",))
    room.open("08:00").need(10, product="RR")
    room.at(f"{DAY} 09:45").need(10)
    room.meter("G", 5)
    room.meter("H", 5)
    assert (delivered(room, "G"), delivered(room, "H")) == ([10], [0])
