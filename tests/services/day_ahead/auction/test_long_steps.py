"""Half-hours and hours among quarter-hours, and exclusive groups of blocks."""

import random
from dataclasses import replace
from itertools import combinations, product

import pytest

from schemas.messages.terms import Side
from services.day_ahead.auction import (
    Block,
    Book,
    Capacity,
    InvalidResultError,
    Scale,
    Step,
    check,
    clear,
    search,
)
from tests.services.day_ahead.auction.books import (
    accepted,
    book_of,
    buy,
    filled,
    price,
    sell,
    sell_block,
    tiny_book,
)
from tests.services.day_ahead.auction.oracle import Oracle, none_loses


def hourly(step):
    return replace(step, length=4)


def quarters(*rows):
    return book_of(*rows, intervals=4, minutes=15)


GAS = [sell(f"gas-{at}", 100, cost, at) for at, cost in enumerate((20, 40, 60, 100), 1)]
TOWN = [buy(f"town-{at}", 50, 500, at) for at in range(1, 5)]


def test_an_hourly_step_is_judged_by_the_mean_of_its_quarter_hours():
    assert filled(clear(quarters(*GAS, *TOWN, hourly(sell("a", 30, 54.99)))))["a"] == 30
    assert "a" not in filled(clear(quarters(*GAS, *TOWN, hourly(sell("a", 30, 55.01)))))


def test_an_hourly_step_that_is_filled_in_part_sets_the_mean_price():
    result = clear(quarters(*GAS, *TOWN, hourly(sell("a", 80, 30))))
    assert filled(result)["a"] == 50
    assert sum(price(result, at) for at in range(1, 5)) == 4 * 30


def test_an_hourly_seller_is_rejected_in_the_money_where_a_quarter_hour_has_no_buyer():
    result = clear(quarters(*GAS, *TOWN[1:], hourly(sell("a", 30, 1))))
    assert "a" not in filled(result)
    assert result.optimal


def test_an_hourly_bid_below_every_valid_mean_price_keeps_no_other_step_from_trading():
    buyers = [buy(f"town-{at}", 5 if at == 2 else 90, 400, at) for at in range(1, 5)]
    result = clear(quarters(*buyers, hourly(sell("a", 40, 10)), hourly(buy("low", 30, 20))))
    # Three quarter-hours stay at 400, so the mean is far above 20. The second takes only 5 MW.
    assert filled(result) == {"a": 5, **{f"town-{at}": 5 for at in range(1, 5)}}
    assert (result.optimal, result.gap_cents) == (False, 30 * (20_00 - 10_00))


def test_the_check_refuses_an_hourly_step_that_is_left_out_or_loses():
    book = quarters(*GAS, *TOWN, hourly(sell("a", 30, 50)))
    without = clear(quarters(*GAS, *TOWN))
    with pytest.raises(InvalidResultError, match="step a is in the money"):
        check(book, replace(without, fills={**without.fills, "a": 0}))
    with pytest.raises(InvalidResultError, match="step a is out of the money"):
        check(quarters(*GAS, *TOWN, hourly(sell("a", 30, 56))), clear(book))


def test_of_an_exclusive_group_only_the_best_block_is_accepted():
    early, late = sell_block("early", [10, 20], 5), sell_block("late", [0, 0, 10, 5], 5)
    book = quarters(*GAS, *TOWN, replace(early, group="g"), replace(late, group="g"))
    result = clear(book)  # 10 x 15 + 20 x 35 = 850 against 10 x 55 + 5 x 95 = 1,025.
    assert accepted(result) == {"late"}
    assert result.blocks["early"].verdict.value == "rejected for another in its group"
    with pytest.raises(InvalidResultError, match="2 blocks of the exclusive group g"):
        check(book, clear(quarters(*GAS, *TOWN, early, late)))


def choices(book):
    for size in range(len(book.blocks) + 1):
        for blocks in combinations(book.blocks, size):
            groups = [block.group for block in blocks if block.group]
            names = {None, *(block.order_id for block in blocks)}
            if len(groups) == len(set(groups)) and all(block.parent in names for block in blocks):
                yield list(blocks)


def exact_welfare(book, result):
    volumes = [(step, result.fills[step.order_id] * step.length) for step in book.steps]
    volumes += [
        (b, sum(b.power_kw.values())) for b in book.blocks if b.order_id in accepted(result)
    ]
    return -sum(order.side.sign * order.price_cents * volume for order, volume in volumes)


@pytest.mark.parametrize("quick_solves", [300, 0])
def test_exclusive_groups_end_as_when_everything_is_tried(monkeypatch, quick_solves):
    monkeypatch.setattr(search, "_QUICK_SOLVES", quick_solves)
    held_back = 0
    for seed in range(120):
        chance, free = random.Random(seed), tiny_book(seed, "A")
        blocks = [
            replace(block, group=chance.choice([None, "g", "g", "h"])) for block in free.blocks
        ]
        book = replace(free, blocks=blocks)
        oracle = Oracle(book)
        days = ((blocks, oracle.day(blocks)) for blocks in choices(book))
        best = max(d.welfare for blocks, d in days if any(none_loses(blocks, p) for p in d.prices))
        assert exact_welfare(book, clear(book)) == best
        held_back += best < oracle.best_welfare()
    assert held_back >= 5


def mixed_hour(seed, zones, *, is_deep):
    """One hour at prices of 0 to 3 cents. In a deep one no quarter-hour's steps can run out."""
    chance, hour = random.Random(seed), range(1, 5)

    def step(name, zone, at, length):
        side, cents = chance.choice(list(Side)), chance.randint(0, 3)
        return Step(name, zone, side, at, cents, chance.randint(1, 2), length)

    steps = [step(f"{z}{at}-{n}", z, at, 1) for z in zones for at in hour for n in range(2)]
    if is_deep:
        steps += [
            Step(f"deep{at}{side}", "A", side, at, cents, 12)
            for at in hour
            for side, cents in ((Side.BUY, 0), (Side.SELL, 3))
        ]
    periods = chance.choices([(1, 4), (1, 4), (1, 2), (3, 2)], k=3)
    steps += [step(f"long-{n}", "A", *period) for n, period in enumerate(periods)]
    blocks = [
        Block(f"k{n}", "A", chance.choice(list(Side)), chance.randint(0, 3), profile)
        for n in range(2)
        for profile in [{at: chance.randint(1, 2) for at in chance.sample(hour, 2)}]
    ]
    lines = [Capacity(a, b, at, 1) for a in zones for b in zones for at in hour if a != b]
    return Book(list(zones), 4, 15, Scale(0, 3, 0, 3), steps, blocks, lines)


def best_of_every_fill(book):
    """Each fill of a long step is tried as a block, with every price that goes with it."""
    long_steps = [step for step in book.steps if step.length > 1]
    oracle = Oracle(replace(book, steps=[step for step in book.steps if step.length == 1]))

    def agrees(step, fill, prices):
        gain = step.side.sign * sum(prices["A", at] - step.price_cents for at in step.intervals)
        return (gain >= 0 or not fill) and (gain <= 0 or fill == step.power_kw)

    found = []
    for blocks in choices(book):
        for fills in product(*(range(step.power_kw + 1) for step in long_steps)):
            filled_steps = list(zip(long_steps, fills, strict=True))
            as_blocks = [
                Block(s.order_id, "A", s.side, s.price_cents, dict.fromkeys(s.intervals, fill))
                for s, fill in filled_steps
            ]
            day = oracle.day(blocks + as_blocks)
            if any(
                none_loses(blocks, prices) and all(agrees(*each, prices) for each in filled_steps)
                for prices in day.prices
            ):
                found.append(day.welfare)
    return max(found, default=None)


@pytest.mark.parametrize(("zones", "books"), [("A", 80), ("AB", 25)])
def test_mixed_lengths_end_as_when_every_fill_and_price_is_tried(zones, books):
    for seed in range(books):
        book = mixed_hour(seed, zones, is_deep=True)
        result = clear(book)
        assert result.optimal
        assert exact_welfare(book, result) == best_of_every_fill(book)


@pytest.mark.parametrize("zones", ["A", "AB"])
def test_where_quarter_hours_run_out_the_result_is_valid_and_no_worse(zones):
    for seed in range(60):
        book = mixed_hour(seed, zones, is_deep=False)
        result, best = clear(book), best_of_every_fill(book)
        assert best is None or exact_welfare(book, result) >= best
