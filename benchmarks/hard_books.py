"""Clear invented books whose blocks move the price far: python -m benchmarks.hard_books.

The baseline is the auction with only its first search, whose relaxation ignores prices.
"""

import argparse
import random
import time
from math import inf, pi, sin
from statistics import median
from unittest.mock import patch

from schemas.messages.terms import Side
from services.day_ahead.auction import Block, Book, Scale, Step, clear, search

HOURS = range(1, 25)
SCALE = Scale(0, 4_000_00, 0, 4_000_00)


def thin_market(seed: int) -> Book:
    """60 blocks among 24 steps an hour. A block is as large as two steps."""
    chance = random.Random(seed)
    steps = []
    for side in Side:
        for hour in HOURS:
            for number in range(12):
                price, power = chance.randint(0, 200) * 100, chance.randint(1, 50) * 1000
                steps.append(Step(f"{side}-{hour}-{number}", "A", side, hour, price, power))
    blocks = []
    for number in range(60):
        first, power = chance.randint(1, 21), chance.randint(10, 90) * 1000
        side, price = chance.choice(list(Side)), chance.randint(70, 120) * 100
        hours = range(first, min(25, first + chance.randint(2, 8)))
        blocks.append(Block(f"block-{number}", "A", side, price, dict.fromkeys(hours, power)))
    return Book(["A"], 24, 60, SCALE, steps, blocks)


def large_market(seed: int) -> Book:
    """17,000 steps on lumpy curves, and 150 blocks of up to 6,000 MW, a quarter of them linked."""
    chance = random.Random(seed)
    blocks: list[Block] = []
    for number in range(150):
        parent = blocks[-1] if blocks and chance.random() < 0.25 else None
        side = Side.BUY if chance.random() < 0.15 and not parent else Side.SELL
        first = chance.choice([1, 1, 9, 9, 18, chance.randint(1, 21)])
        hours = range(first, min(25, first + chance.choice([3, 7, 8, 9, 16, 24])))
        power = chance.choice([chance.randint(10, 700), chance.randint(1000, 6000)]) * 1000
        price = round(chance.gauss(150_00 if parent else 170_00, 30_00))
        profile = dict.fromkeys(hours, power)
        blocks.append(
            Block(f"block-{number}", "A", side, price, profile, parent and parent.order_id)
        )
    steps = [step for hour in HOURS for step in _lumpy_steps(hour, chance)]
    return Book(["A"], 24, 60, SCALE, steps, blocks)


def _lumpy_steps(hour: int, chance: random.Random) -> list[Step]:
    load_kw = round(60_000 + 12_000 * sin((hour - 8) * pi / 12)) * 1000
    steps = [Step(f"load-{hour}", "A", Side.BUY, hour, SCALE.cap_cents, load_kw)]
    for number in range(700):
        side = Side.SELL if chance.random() < 0.7 else Side.BUY
        power = chance.randint(500, 2500) if chance.random() < 0.06 else chance.randint(1, 60)
        price = chance.randint(0, 350) * 100
        steps.append(Step(f"step-{hour}-{number}", "A", side, hour, price, power * 1000))
    return steps


def measure(books: list[Book], limit: float) -> tuple[int, list[float]]:
    """How many are proved optimal, and the CPU seconds of each."""
    proved, seconds = 0, []
    for book in books:
        began = time.process_time()
        proved += clear(book, limit).optimal
        seconds.append(time.process_time() - began)
    return proved, seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--books", type=int, default=10, help="of each kind")
    parser.add_argument("--limit", type=float, default=30, help="seconds for one book")
    options = parser.parse_args()
    print("| Books | Search | Proved | Median, s | Slowest, s | All, s | Ratio |")
    print("|---|---|--:|--:|--:|--:|--:|")
    for name, make in ("Thin", thin_market), ("Large", large_market):
        books = [make(seed) for seed in range(options.books)]
        runs = {"Both": measure(books, options.limit)}
        with patch.object(search, "_QUICK_SOLVES", inf):
            runs["The first alone"] = measure(books, options.limit)
        for engine, (proved, seconds) in runs.items():
            print(
                f"| {name} | {engine} | {proved} of {len(books)} | {median(seconds):.1f} "
                f"| {max(seconds):.1f} | {sum(seconds):.1f} "
                f"| {sum(seconds) / sum(runs['Both'][1]):.1f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
