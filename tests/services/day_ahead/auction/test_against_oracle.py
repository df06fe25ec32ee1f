"""Seeded books, cleared by the auction and by trying everything."""

import random
from dataclasses import replace
from decimal import ROUND_HALF_UP, Decimal

import pytest

from schemas.messages.terms import Side
from services.day_ahead.auction import Book, Result, clear
from tests.services.day_ahead.auction.books import accepted, thin_book, tiny_book
from tests.services.day_ahead.auction.oracle import Oracle, Prices, none_loses


def exact_welfare(book: Book, result: Result) -> int:
    volumes = [(step, result.fills[step.order_id]) for step in book.steps]
    volumes += [
        (b, sum(b.power_kw.values())) for b in book.blocks if b.order_id in accepted(result)
    ]
    return -sum(order.side.sign * order.price_cents * volume for order, volume in volumes)


def distance(prices: Prices, middles: Prices) -> tuple[int, int]:
    moves = [abs(prices[place] - middles[place]) for place in middles]
    return max(moves), sum(moves)


def middle(prices: list[int]) -> int:
    return int((Decimal(min(prices) + max(prices)) / 2).quantize(1, ROUND_HALF_UP))


def compare(book: Book, oracle: Oracle) -> None:
    result = clear(book)
    assert result.optimal
    assert exact_welfare(book, result) == oracle.best_welfare()

    blocks = [block for block in book.blocks if block.order_id in accepted(result)]
    day = oracle.day(blocks)
    sales = [result.fills[step.order_id] for step in book.steps if step.side is Side.SELL]
    assert sum(sales) == day.largest_sale

    middles = {place: middle([prices[place] for prices in day.prices]) for place in book.places}
    valid = [prices for prices in day.prices if none_loses(blocks, prices)]
    assert result.prices in valid
    assert distance(dict(result.prices), middles) == min(distance(p, middles) for p in valid)


@pytest.mark.parametrize(("zones", "books"), [("A", 300), ("AB", 200), ("ABC", 40)])
def test_welfare_volume_and_prices_are_the_best_that_trying_everything_finds(zones, books):
    held_back_by_losses = 0
    for seed in range(books):
        book = tiny_book(seed, zones)
        oracle = Oracle(book)
        compare(book, oracle)
        held_back_by_losses += oracle.best_welfare(allow_losses=True) > oracle.best_welfare()
    assert held_back_by_losses >= books // 20, "the books are too easy to test the search"


@pytest.mark.parametrize("seed", range(20))
def test_the_order_of_the_rows_changes_nothing(seed):
    chance = random.Random(seed)

    def shuffled(rows):
        return chance.sample(list(rows), len(rows))

    for book in tiny_book(seed, "ABCD"), thin_book(seed):
        blocks = [replace(b, power_kw=dict(shuffled(b.power_kw.items()))) for b in book.blocks]
        other = replace(
            book,
            zones=shuffled(book.zones),
            steps=shuffled(book.steps),
            blocks=shuffled(blocks),
            capacities=shuffled(book.capacities),
        )
        assert clear(other) == clear(book)
