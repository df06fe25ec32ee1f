"""Bands, their prices and their energy (ANRE 283/2020, points 345-353 and 388-392)."""

import pytest

from schemas.messages.dispatch import BandNeed
from schemas.messages.grid_reports import ControllerReport, RegulatedEnergy
from tests.scene import DAY, cents, kw, wh
from tests.services.balancing.room import Room


def two():
    """A's spread is 200 for 10 MW each way and then 900. B is dearer, but its spread is 400."""
    room = Room().plant("A", (500, 10), (900, 10), (1100, 10), (1400, 10), running=20)
    return room.plant("B", (1800, 20), (2200, 20), running=20).open("09:30")


def prices(room, code):
    return {(t.direction, t.price_cents / 100) for t in room.energy(code).trades}


def report(room, code, up, down, interval=11):
    line = RegulatedEnergy(unit=code, interval=interval, up_wh=wh(up), down_wh=wh(down))
    return room.submit(ControllerReport, "TSO", day=DAY, lines=(line,))


def test_bands_go_by_spread_and_are_priced_around_each_units_middle():
    """Points 388 and 389: the marginal spread is 400, A's middle 1,000 and B's 2,000."""
    assert two().band(15) == [("A", 10, 1200), ("A", 10, 800), ("B", 5, 2200), ("B", 5, 1800)]


def test_a_wider_band_prices_the_earlier_one_again():
    """The spread becomes 1400 - 500, around A's new middle of 950 and B's 2,000."""
    room = two()
    room.band(15)
    room.band(20)
    assert prices(room, "A") == {("up", 1400), ("down", 500)}
    assert prices(room, "B") == {("up", 2450), ("down", 1550)}


def test_a_negative_downward_price_becomes_zero_and_the_upward_one_the_spread():
    """Point 390: A's middle is 100, and half the marginal spread is 300."""
    room = (
        Room().plant("A", (50, 5), (150, 5), running=5).plant("B", (700, 5), (1300, 5), running=5)
    )
    assert room.open("09:30").band(10) == [
        ("A", 5, 600),
        ("A", 5, 0),
        ("B", 5, 1300),
        ("B", 5, 700),
    ]


def test_a_band_needs_room_both_ways_above_the_minimum_and_within_the_ramp():
    room = Room().plant("LOW", (10, 20), (20, 50), minimum_kw=kw(20), running=23)
    room.plant("RAMP", (10, 50), (20, 50), ramp_kw_per_minute=1000, running=50)
    room.plant("FULL", (10, 50), running=50).plant(
        "MANUAL", (10, 50), products=("mFRR",), running=25
    )
    assert {(unit, mw) for unit, mw, _ in room.open("09:30").band(50)} == {("LOW", 3), ("RAMP", 5)}
    assert room.shortfall == [42]


def test_a_band_is_not_used_for_mfrr():
    """Point 353."""
    room = two()
    room.band(10)
    assert room.need(12) == [("A", 10, 1400), ("B", 2, 2200)]


def test_a_band_is_selected_half_an_hour_ahead():
    room = two().at("2025-06-17 09:31")
    room.refuse("too-late", BandNeed, "TSO", power_kw=(1000,), **room.period())


def test_the_controller_says_what_was_ordered_and_the_meter_what_was_delivered():
    """6 MWh up and 2 down should show as 4 more. The meter shows 3, so 5 went up."""
    room = two()
    room.band(10)
    assert [(t.ordered_wh, t.band_wh, t.awaits_report) for t in room.energy("A").trades] == [
        (0, wh(20), True)
    ] * 2
    room.at("2025-06-17 11:00").meter("A", 23)
    assert report(room, "A", 6, 2).accepted
    assert [
        (t.price_cents, t.ordered_wh, t.delivered_wh, t.awaits_report)
        for t in room.energy("A").trades
    ] == [
        (cents(1100), wh(6), wh(5), False),
        (cents(900), wh(2), wh(2), False),
    ]


@pytest.mark.parametrize(
    ("line", "field"),
    [
        (("A", 0, 10.001), "lines.0.down_wh"),
        (("B", 1, 1), "lines.0.unit"),
        (("A", 1, 1, 12), "lines.0.interval"),
    ],
)
def test_a_report_outside_the_band_is_refused(line, field):
    room = two()
    room.band(10, end="12:00")
    answer = report(room.at("2025-06-17 11:00"), *line)
    assert (answer.code, answer.field) == ("outside-band", field)
