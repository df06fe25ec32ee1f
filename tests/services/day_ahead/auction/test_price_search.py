"""The search for hard books, handed every book at once."""

from dataclasses import replace
from itertools import count
from math import inf

import pytest

from benchmarks.hard_books import thin_market
from schemas.solver import UndecidedError
from services.day_ahead.auction import clear, clearing, search
from services.day_ahead.auction._price_search.solver import BranchSolver
from services.day_ahead.auction.pricing import prices_for
from services.day_ahead.auction.selection import Day
from tests.services.day_ahead.auction.books import thin_book, tiny_book
from tests.services.day_ahead.auction.oracle import Oracle
from tests.services.day_ahead.auction.test_against_oracle import compare, exact_welfare


@pytest.fixture
def at_once(monkeypatch):
    monkeypatch.setattr(search, "_QUICK_SOLVES", 0)


@pytest.mark.parametrize(("zones", "books"), [("A", 200), ("AB", 50)])
def test_tiny_books_end_as_when_everything_is_tried(at_once, zones, books):
    for seed in range(books):
        book = tiny_book(seed, zones)
        book = replace(book, capacities=[replace(line, power_kw=0) for line in book.capacities])
        compare(book, Oracle(book))


def linked(book):
    """Every third block becomes the child of the one before it."""
    blocks = [
        replace(block, parent=book.blocks[n - 1].order_id) if n % 3 == 2 else block
        for n, block in enumerate(book.blocks)
    ]
    return replace(book, blocks=blocks)


def best_of_every_choice(book):
    day, parents = Day(book), {block.order_id: block.parent for block in book.blocks}
    choices = [
        frozenset(name for place, name in enumerate(parents) if bits >> place & 1)
        for bits in range(2 ** len(parents))
    ]
    selections = [
        day.select(names) for names in choices if all(parents[n] in {None, *names} for n in names)
    ]
    by_welfare = sorted(filter(None, selections), key=lambda each: -each.welfare)
    return next(each.welfare for each in by_welfare if prices_for(each, lambda: inf))


@pytest.mark.parametrize("fails_every", [1, 3])
def test_branches_that_the_solver_fails_on_are_searched_all_the_same(
    at_once, monkeypatch, fails_every
):
    solve, calls = BranchSolver.solve_below, count()

    def unreliable(*arguments):
        if next(calls) % fails_every == 0:
            raise UndecidedError
        return solve(*arguments)

    monkeypatch.setattr(BranchSolver, "solve_below", unreliable)
    result = clear(book := linked(thin_book(1)))
    assert next(calls) > 3
    assert (result.optimal, exact_welfare(book, result)) == (True, best_of_every_choice(book))


@pytest.mark.parametrize("seed", range(8))
def test_ten_large_blocks_end_as_when_every_choice_is_priced(at_once, seed):
    book = linked(thin_book(seed))
    result = clear(book)
    assert result.optimal
    assert exact_welfare(book, result) == best_of_every_choice(book)


@pytest.mark.parametrize("seed", [1, 2])
def test_both_searches_prove_the_same_welfare_for_sixty_blocks(monkeypatch, seed):
    book = thin_market(seed)
    result = clear(book)
    assert result.optimal
    assert clear(replace(book, blocks=book.blocks[::-1])) == result
    monkeypatch.setattr(search, "_QUICK_SOLVES", inf)
    assert clear(book).welfare_cents == result.welfare_cents


def test_wherever_time_runs_out_the_gap_covers_the_optimum(at_once, monkeypatch):
    book = thin_book(1)
    optimum = clear(book).welfare_cents
    proved = set()
    for looks_at_the_clock in range(40):
        monkeypatch.setattr(clearing, "monotonic", count().__next__)
        result = clear(book, looks_at_the_clock)
        assert result.welfare_cents <= optimum <= result.welfare_cents + result.gap_cents
        proved.add(result.optimal)
    assert proved == {False, True}
