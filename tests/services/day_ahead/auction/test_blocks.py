"""Blocks: OPCOM day-ahead procedure, 6.2.25, 6.2.27, 6.11.10-6.11.12 and annex 1."""

from itertools import count

from schemas.solver import Solver, UndecidedError
from services.day_ahead.auction import BlockOutcome, Verdict, clear, clearing
from tests.services.day_ahead.auction.books import (
    accepted,
    book_of,
    buy,
    buy_block,
    line,
    price,
    sell,
    sell_block,
    thin_book,
)

# The price is 80 until blocks sell more than 30 MW, and then 10.
MARKET = sell("wind", 70, 10), sell("gas", 200, 80), buy("town", 100, 500)


def verdicts(*blocks):
    return {name: o.verdict for name, o in clear(book_of(*MARKET, *blocks)).blocks.items()}


def test_a_block_is_judged_by_its_weighted_average_price():
    night = sell("night", 200, 20, 2), buy("lights", 100, 500, 2)
    blocks = sell_block("by day", [9, 3], 60), sell_block("by night", [3, 9], 60)
    assert clear(book_of(*MARKET, *night, *blocks, intervals=2)).blocks == {
        "by day": BlockOutcome(True, Verdict.ACCEPTED, 65_00, 12 * 5_00),
        "by night": BlockOutcome(False, Verdict.REJECTED_OUT_OF_THE_MONEY, 35_00, 12 * -25_00),
    }


def test_a_block_that_would_sink_its_own_price_is_paradoxically_rejected():
    assert verdicts(sell_block("k", [40], 30)) == {"k": Verdict.PARADOXICALLY_REJECTED}


def test_a_child_may_carry_its_parent():
    assert verdicts(sell_block("parent", [10], 90), sell_block("child", [10], 60, "parent")) == {
        "parent": Verdict.ACCEPTED_THANKS_TO_CHILDREN,
        "child": Verdict.ACCEPTED,
    }


def test_a_grandchild_may_carry_the_whole_family():
    family = sell_block("a", [5], 90), sell_block("b", [5], 90, "a"), sell_block("c", [5], 50, "b")
    assert accepted(clear(book_of(*MARKET, *family))) == {"a", "b", "c"}


def test_a_child_too_weak_to_carry_its_parent_falls_with_it():
    assert verdicts(sell_block("parent", [10], 90), sell_block("child", [10], 75, "parent")) == {
        "parent": Verdict.REJECTED_OUT_OF_THE_MONEY,
        "child": Verdict.REJECTED_WITH_PARENT,
    }


def test_a_parent_never_carries_its_child():
    # Together they would add welfare and earn 200 at the price of 10, but the child would lose.
    family = sell_block("parent", [25], 0), sell_block("child", [10], 15, "parent")
    assert accepted(clear(book_of(*MARKET, *family))) == {"parent"}


def test_a_family_may_span_sides_and_zones():
    abroad = sell("hydro", 50, 20, zone="B"), buy_block("pump", [10], 45, "parent", zone="B")
    result = clear(book_of(*MARKET, sell_block("parent", [10], 90), *abroad, zones="AB"))
    assert accepted(result) == {"parent", "pump"}


def test_the_best_result_may_keep_the_block_that_loses_when_all_are_accepted():
    # With both, the price is 10 and only "large" loses. Alone it gains 30 x 60; "small" 10 x 75.
    result = clear(book_of(*MARKET, sell_block("large", [30], 20), sell_block("small", [10], 5)))
    assert accepted(result) == {"large"}


def test_a_price_leaves_its_middle_only_as_far_as_a_block_needs():
    result = clear(book_of(*MARKET, sell_block("k", [30], 62)))
    assert (accepted(result), price(result)) == ({"k"}, 62)


def test_the_move_that_a_block_needs_is_spread_over_its_intervals():
    steps = buy("b1", 10, 100), buy("b2", 10, 200, 2)
    result = clear(book_of(*steps, sell_block("k", [10, 10], 90), intervals=2))
    assert (price(result, 1), price(result, 2)) == (50 + 15, 100 + 15)


def test_blocks_trade_with_each_other_across_a_border():
    blocks = sell_block("s", [10], 40), buy_block("b", [10], 60, zone="B")
    result = clear(book_of(*blocks, line("A", "B", 20), zones="AB"))
    assert (result.prices, result.declared) == ({("A", 1): 60_00, ("B", 1): 60_00}, set())


def test_a_block_larger_than_the_market_is_rejected():
    assert accepted(clear(book_of(*MARKET, sell_block("k", [101], 0)))) == set()


def test_a_block_that_adds_volume_but_no_welfare_is_accepted():
    assert accepted(clear(book_of(buy("b", 10, 50), sell_block("k", [10], 50)))) == {"k"}


def test_of_many_like_blocks_the_first_are_accepted():
    blocks = [sell_block(f"k{n:02}", [0.7], 50) for n in range(90)]
    result = clear(book_of(*MARKET, *blocks))
    assert result.optimal
    assert accepted(result) == {f"k{n:02}" for n in range(30_000 // 700)}


def test_with_no_time_the_steps_clear_alone_and_the_gap_is_what_the_blocks_might_add():
    result = clear(book_of(*MARKET, sell_block("k", [10], 60)), time_limit_seconds=0)
    assert (accepted(result), result.optimal, result.gap_cents) == (set(), False, 10 * 20_00)


def test_wherever_time_runs_out_the_gap_covers_the_optimum(monkeypatch):
    book = thin_book(1)
    optimum = clear(book).welfare_cents
    found = set()
    for looks_at_the_clock in range(40):
        monkeypatch.setattr(clearing, "monotonic", count().__next__)
        result = clear(book, looks_at_the_clock)
        assert result.welfare_cents <= optimum <= result.welfare_cents + result.gap_cents
        found.add(result.welfare_cents)
    assert len(found) > 1


def test_blocks_whose_prices_take_too_long_to_find_stay_in_the_gap(monkeypatch):
    solve = Solver.solve

    def give_up_if_limited(solver, seconds=None):
        if seconds is not None:
            raise UndecidedError
        return solve(solver)

    monkeypatch.setattr(Solver, "solve", give_up_if_limited)
    result = clear(book_of(*MARKET, sell_block("k", [30], 62)))
    assert (accepted(result), result.optimal, result.gap_cents) == (set(), False, 30 * 18_00)


def test_a_branch_that_the_solver_cannot_decide_stays_in_the_gap(monkeypatch):
    solves = iter([Solver.solve])

    def fail_after_the_first(solver):
        if solve := next(solves, None):
            return solve(solver)
        raise UndecidedError

    monkeypatch.setattr(Solver, "solve", fail_after_the_first)
    result = clear(book_of(*MARKET, sell_block("k", [40], 30)))
    assert (result.optimal, result.gap_cents) == (False, 30 * 50_00)
