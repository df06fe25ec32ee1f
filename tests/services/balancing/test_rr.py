"""RR, start-up and hot reserve (ANRE 283/2020, points 364-378)."""

from datetime import timedelta

import pytest

from schemas.messages.dispatch import (
    Activation,
    BalancingNeed,
    HoldHotReserve,
    ServiceInstruction,
    StartUnit,
)
from schemas.messages.grid_reports import ReportServiceFailure
from streams.catalogue.balancing import ACTIVATIONS
from tests.scene import DAY, kw
from tests.services.balancing.room import Room


def peaker(start=5000, hot=0, time="08:00", minutes=120):
    """The peaker gives 20 MW for 2,000 an hour and its start. The running unit asks 6,000."""
    abilities = {"minimum_kw": kw(20), "start_up_minutes": minutes, "hot_start_minutes": 10}
    room = Room().plant("P", (100, 20), (150, 10), start=start, hot=hot, **abilities)
    return room.plant("G", (300, 100)).open(time)


def test_one_hour_does_not_pay_for_a_start_and_two_do():
    """Point 369: 7,000 against 6,000, and then 9,000 against 12,000."""
    room = peaker()
    assert room.need(20, product="RR") == [("G", 20, 300)]
    assert room.skipped == [("P", 20, "least_cost"), ("P", 10, "least_cost")]
    assert room.need(20, end="12:00", product="RR") == [("P", 20, 100)] * 2
    assert room.services == [("P", 11, "start_up", 5000)]


@pytest.mark.parametrize(
    ("hot", "between"),
    [
        (1400, [("P", 12, "hot_reserve", 1400), ("P", 13, "hot_reserve", 1400)]),
        (1600, [("P", 14, "start_up", 3000)]),
        (0, [("P", 14, "start_up", 3000)]),
    ],
)
def test_hot_reserve_bridges_a_gap_where_it_costs_less_than_a_second_start(hot, between):
    """A price of zero means that there is no hot reserve (point 335)."""
    room = peaker(3000, hot)
    assert room.need([20, 0, 0, 20], end="14:00", product="RR") == [("P", 20, 100)] * 2
    assert room.services == [("P", 11, "start_up", 3000), *between]


def test_a_unit_is_not_started_sooner_than_it_can_be():
    room = peaker(start=0, minutes=121)
    assert room.need(20, end="12:00", product="RR") == [("G", 20, 300), ("P", 20, 100)]
    assert room.services == [("P", 12, "start_up", 0)]


def test_a_unit_that_ran_until_then_needs_no_start():
    room = peaker(minutes=600)
    room.schedule("P", [20] * 10 + [0] * 14)
    assert room.need(20, product="RR") == [("P", 20, 100)]
    assert room.services == []


def test_a_need_below_the_minimum_is_not_met_by_a_start():
    """Point 368.6."""
    assert peaker(start=0).need(19, product="RR") == [("G", 19, 300)]


def test_a_cheaper_pair_gives_way_so_that_a_whole_one_can_meet_the_need():
    """Point 368.1."""
    room = Room().plant("G", (100, 10)).plant("L", (0, 0), (200, 15), is_load=True, running=15)
    assert room.open("08:00").need([20, 30], end="12:00", product="RR") == [
        ("G", 5, 100),
        ("G", 10, 100),
        ("L", 15, 200),
        ("L", 15, 200),
    ]
    assert room.shortfall == [0, 5]


def test_the_margin_is_shared_pro_rata_beside_a_start():
    """Point 368.8: 70 = 30 + S * (100 + 300)."""
    room = Room().plant("P", (100, 30), minimum_kw=kw(30), start=10)
    room.plant("G", (300, 100)).plant("H", (300, 300)).open("08:00")
    assert room.need(70, product="RR") == [("G", 10, 300), ("H", 30, 300), ("P", 30, 100)]


@pytest.mark.parametrize(
    ("keep", "fast"),
    [
        ({}, 40),
        ({"keep_afrr_kw": kw(15)}, 35),
        ({"keep_afrr_kw": kw(15), "keep_mfrr_kw": kw(30)}, 5),
        ({"keep_mfrr_kw": kw(99)}, 0),
    ],
)
def test_rr_leaves_the_faster_reserves_that_are_needed(keep, fast):
    """Points 368.10 and 368.11. Only the cheaper unit, with 50 MW, is fast."""
    room = Room().plant("FAST", (100, 50)).plant("SLOW", (200, 50), products=("RR",)).open("08:00")
    taken = {unit: mw for unit, mw, _ in room.need(40, product="RR", **keep)}
    assert (taken.get("FAST", 0), taken.get("SLOW", 0)) == (fast, 40 - fast)
    assert room.skipped == ([("FAST", 50 - fast, "kept_reserve")] if keep else [])


def test_a_need_across_midnight_starts_a_unit_once():
    room = Room().plant("P", (100, 20), minimum_kw=kw(20), start=50).open("17:00")
    start_ms = room.instant(f"{DAY} 23:00")
    fields = {"start_ms": start_ms, "end_ms": start_ms + 7_200_000, "power_kw": (kw(20),)}
    room.accept(BalancingNeed, "TSO", direction="up", product="RR", **fields)
    assert [(a.day, a.interval) for a in room.read(ACTIVATIONS, Activation)] == [
        (DAY, 24),
        (DAY + timedelta(1), 1),
    ]
    assert room.services == [("P", 24, "start_up", 50)]


def test_a_start_on_order_is_also_an_order_for_rr():
    """Points 374 and 376."""
    room = peaker()
    fields = {"unit": "P", "power_kw": (kw(25),)}
    room.refuse("too-late", StartUnit, "TSO", **fields, **room.period("09:59"))
    room.refuse("cannot-start", StartUnit, "TSO", unit="P", power_kw=(kw(19),), **room.period())
    assert (
        room.order(StartUnit, 25, "10:30", "12:00", unit="P") == [("P", 20, 100), ("P", 5, 150)] * 2
    )
    assert room.services == [("P", 11, "start_up", 5000)]
    room.refuse("cannot-start", StartUnit, "TSO", **fields, **room.period("11:00", "12:00"))


def test_a_unit_in_hot_reserve_is_ready_for_mfrr_without_another_start():
    """Points 321 and 377."""
    room = peaker(hot=400)
    room.accept(HoldHotReserve, "TSO", unit="P", **room.period(end="12:00"))
    room.accept(HoldHotReserve, "TSO", unit="P", **room.period(end="12:00"))
    assert room.at("2025-06-17 10:45").need(20, "11:00", "12:00") == [("P", 20, 100)]
    assert room.services == [
        ("P", 11, "start_up", 5000),
        ("P", 11, "hot_reserve", 400),
        ("P", 12, "hot_reserve", 400),
    ]


def test_hot_reserve_that_was_not_offered_cannot_be_ordered():
    room = peaker()
    room.refuse("no-hot-reserve", HoldHotReserve, "TSO", unit="P", **room.period())


def test_a_start_that_failed_is_not_delivered():
    """Point 590."""
    room = peaker(hot=400)
    room.accept(HoldHotReserve, "TSO", unit="P", **room.period())
    start = room.read(ACTIVATIONS, ServiceInstruction)[0]
    room.refuse(
        "no-such-instruction", ReportServiceFailure, "TSO", activation_id="x", reason="Late"
    )
    room.accept(ReportServiceFailure, "TSO", activation_id=start.key, reason="Late")
    assert [each.delivered for each in room.energy("P").services] == [False, True]
