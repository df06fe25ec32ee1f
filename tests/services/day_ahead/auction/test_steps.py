"""One zone, no blocks: ANRE 283/2020, points 115-128; OPCOM day-ahead procedure, 6.4.2, 6.11."""

import subprocess
import sys

import pytest

from services.day_ahead.auction import Curves, aggregate_curves, clear
from tests.services.day_ahead.auction.books import (
    MOLDOVA,
    ROMANIA,
    book_of,
    buy,
    filled,
    price,
    sell,
    sell_block,
)


def test_the_step_that_is_filled_in_part_sets_the_price():
    result = clear(book_of(sell("hydro", 30, 400), sell("gas", 50, 1100), buy("town", 45, 2000)))
    assert price(result) == 1100
    assert filled(result) == {"hydro": 30, "gas": 15, "town": 45}
    assert result.welfare_cents == (45 * 2000 - 30 * 400 - 15 * 1100) * 100
    assert (result.optimal, result.gap_cents, result.declared) == (True, 0, set())


def test_welfare_is_on_energy_and_rounded_once():
    # Each quarter-hour earns 0.25 kWh at 10 a MWh, a quarter of a cent; six make a cent and a half.
    steps = [
        s for at in range(1, 7) for s in (sell(f"s{at}", 0.001, 0, at), buy(f"b{at}", 1, 10, at))
    ]
    assert clear(book_of(*steps, intervals=6, minutes=15)).welfare_cents == 2


@pytest.mark.parametrize(
    ("asked", "bid", "middle"), [(40, 70, 55), (40, 40.01, 40.01), (-40.01, -40, -40.01)]
)
def test_a_shared_price_range_clears_at_its_middle_rounded_away_from_zero(asked, bid, middle):
    assert price(clear(book_of(sell("s", 8, asked), buy("b", 8, bid), scale=ROMANIA))) == middle


def test_unfilled_steps_narrow_the_price_range():
    steps = sell("s", 8, 100), buy("b", 8, 900), sell("dearer", 1, 500), buy("meaner", 1, 200)
    assert price(clear(book_of(*steps))) == 350


def test_a_shared_volume_range_clears_at_its_top():
    result = clear(book_of(sell("s", 12, 300), buy("firm", 5, 800), buy("marginal", 20, 300)))
    assert filled(result) == {"s": 12, "firm": 5, "marginal": 7}


def test_steps_at_the_price_share_pro_rata():
    result = clear(book_of(buy("large", 60, 500), buy("small", 20, 500), sell("s", 10, 100)))
    assert filled(result) == {"large": 7.5, "small": 2.5, "s": 10}


def test_the_last_kilowatt_goes_to_the_first_of_equal_claims():
    result = clear(book_of(*(sell(name, 1, 500) for name in "cba"), buy("d", 1, 900)))
    assert result.fills == {"a": 334, "b": 333, "c": 333, "d": 1000}


@pytest.mark.parametrize(
    ("scale", "steps", "declared"),
    [
        pytest.param(MOLDOVA, [sell("s", 1, 700), sell("t", 1, 900)], 350, id="128.1 no buyer"),
        pytest.param(MOLDOVA, [buy("b", 1, 700), buy("c", 1, 900)], 5450, id="128.2 no seller"),
        pytest.param(MOLDOVA, [], 5000, id="128.3 nobody"),
        pytest.param(MOLDOVA, [buy("b", 1, 700), sell("s", 1, 900)], 800, id="128.4 no crossing"),
        pytest.param(ROMANIA, [sell("s", 1, 70)], -40, id="annex 3 case 1"),
        pytest.param(ROMANIA, [buy("b", 1, 70)], 785, id="annex 3 case 2"),
        pytest.param(ROMANIA, [], 675, id="annex 3 case 3"),
        pytest.param(ROMANIA, [buy("b", 1, -500), sell("s", 1, 70)], -215, id="annex 3 case 4"),
        pytest.param(ROMANIA, [sell("s", 1, -300)], -300, id="seller below the threshold"),
        pytest.param(ROMANIA, [buy("b", 1, 2000)], 2000, id="buyer above the threshold"),
        pytest.param(MOLDOVA, [sell("s", 0, 700)], 5000, id="a step of no power is no offer"),
    ],
)
def test_a_price_is_declared_when_nothing_trades(scale, steps, declared):
    result = clear(book_of(*steps, scale=scale))
    assert (price(result), result.declared, filled(result)) == (declared, {("A", 1)}, {})


def test_aggregate_curves_add_up_steps_in_merit_order():
    offers = sell("a", 5, 30), sell("b", 2, 10), sell("c", 1, 30), sell_block("k", [9, 9], 20)
    curves = aggregate_curves(book_of(*offers, buy("d", 4, 20), buy("e", 3, 50), intervals=2))
    assert curves == {
        ("A", 1): Curves([(10_00, 2000), (30_00, 8000)], [(50_00, 3000), (20_00, 7000)]),
        ("A", 2): Curves([], []),
    }


def test_a_book_without_blocks_does_not_load_the_solver():
    script = (
        "import sys; from services.day_ahead.auction import Book, Scale, clear;"
        "clear(Book(['A', 'B'], 24, 60, Scale(0, 9, 0, 9))); sys.exit('highspy' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
