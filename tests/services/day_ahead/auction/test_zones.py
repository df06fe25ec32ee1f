"""Coupled zones: OPCOM day-ahead procedure, 6.2.26."""

from services.day_ahead.auction import clear
from tests.services.day_ahead.auction.books import (
    ROMANIA,
    book_of,
    border,
    buy,
    filled,
    line,
    price,
    sell,
)

CHEAP_AND_DEAR = sell("wind", 100, 30), sell("gas", 100, 90, zone="B"), buy("b", 60, 200, zone="B")


def test_a_line_with_room_joins_the_prices():
    result = clear(book_of(*CHEAP_AND_DEAR, *border("A", "B", 80), zones="AB"))
    assert result.prices == {("A", 1): 30_00, ("B", 1): 30_00}
    assert result.flows == {("A", "B", 1): 60_000}
    assert result.net_positions == {("A", 1): 60_000, ("B", 1): -60_000}


def test_a_full_line_splits_the_prices_and_its_rent_is_welfare():
    result = clear(book_of(*CHEAP_AND_DEAR, *border("A", "B", 25), zones="AB"))
    assert result.prices == {("A", 1): 30_00, ("B", 1): 90_00}
    assert filled(result) == {"wind": 25, "gas": 35, "b": 60}
    assert result.welfare_cents == (60 * (200 - 90) + 25 * (90 - 30)) * 100


def test_a_direction_without_a_row_carries_nothing():
    assert clear(book_of(*CHEAP_AND_DEAR, line("B", "A", 80), zones="AB")).flows == {}


def test_joined_zones_clear_at_the_middle_of_the_range_they_share():
    steps = sell("s", 10, 20), buy("b", 10, 100, zone="B"), sell("t", 5, 60, zone="B")
    result = clear(book_of(*steps, *border("A", "B", 50), zones="AB"))
    assert result.prices == {("A", 1): 40_00, ("B", 1): 40_00}


def test_equal_steps_share_across_a_border_as_far_as_the_line_allows():
    steps = sell("far", 90, 50), sell("near", 30, 50, zone="B"), buy("b", 40, 99, zone="B")
    wide, narrow = (clear(book_of(*steps, line("A", "B", mw), zones="AB")) for mw in (50, 20))
    assert filled(wide) == {"far": 30, "near": 10, "b": 40}
    assert filled(narrow) == {"far": 20, "near": 20, "b": 40}


def test_power_goes_the_long_way_only_when_the_short_way_is_full():
    ring = *border("A", "B", 50), *border("B", "C", 50), *border("A", "C", 30)
    result = clear(book_of(sell("s", 99, 10), buy("b", 40, 70, zone="C"), *ring, zones="ABC"))
    assert result.flows == {("A", "C", 1): 30_000, ("A", "B", 1): 10_000, ("B", "C", 1): 10_000}


def test_an_empty_zone_takes_its_neighbours_price_or_else_declares_one():
    steps = sell("s", 10, 20), buy("b", 5, 70)
    result = clear(book_of(*steps, *border("A", "B", 5), zones="ABC", scale=ROMANIA))
    assert [price(result, zone=zone) for zone in "ABC"] == [20, 20, 675]
    assert result.declared == {("C", 1)}


def test_a_declared_price_keeps_to_the_order_that_an_idle_line_demands():
    # A trades anywhere from 1,600 to 3,000, and B, which could import, may not be dearer.
    steps = sell("s", 5, 1600), buy("b", 5, 3000), buy("idle", 1, 2000, zone="B")
    result = clear(book_of(*steps, line("A", "B", 5), zones="AB", scale=ROMANIA))
    assert [price(result, zone=zone) for zone in "AB"] == [2500, 2500]
