"""Books written as a trader would: whole currency per MWh, and MW."""

import random
from dataclasses import replace

from schemas.messages.terms import Side
from services.day_ahead.auction import Block, Book, Capacity, Result, Scale, Step

MOLDOVA = Scale(0, 10_000_00, 0, 10_000_00)
ROMANIA = Scale(-500_00, 3_000_00, -150_00, 1_500_00)


def sell(name: str, mw: float, price: float, interval: int = 1, zone: str = "A") -> Step:
    return Step(name, zone, Side.SELL, interval, round(price * 100), round(mw * 1000))


def buy(name: str, mw: float, price: float, interval: int = 1, zone: str = "A") -> Step:
    return replace(sell(name, mw, price, interval, zone), side=Side.BUY)


def sell_block(
    name: str, profile: list[float], price: float, parent: str | None = None, zone: str = "A"
) -> Block:
    power = {interval: round(mw * 1000) for interval, mw in enumerate(profile, 1) if mw}
    return Block(name, zone, Side.SELL, round(price * 100), power, parent)


def buy_block(
    name: str, profile: list[float], price: float, parent: str | None = None, zone: str = "A"
) -> Block:
    return replace(sell_block(name, profile, price, parent, zone), side=Side.BUY)


def line(source: str, sink: str, mw: float) -> Capacity:
    return Capacity(source, sink, 1, round(mw * 1000))


def border(one: str, other: str, mw: float) -> list[Capacity]:
    return [line(one, other, mw), line(other, one, mw)]


def book_of(
    *rows: Step | Block | Capacity,
    zones: str = "A",
    intervals: int = 1,
    minutes: int = 60,
    scale: Scale = MOLDOVA,
) -> Book:
    steps = [row for row in rows if isinstance(row, Step)]
    blocks = [row for row in rows if isinstance(row, Block)]
    capacities = [row for row in rows if isinstance(row, Capacity)]
    return Book(list(zones), intervals, minutes, scale, steps, blocks, capacities)


def price(result: Result, interval: int = 1, zone: str = "A") -> float:
    return result.prices[zone, interval] / 100


def filled(result: Result) -> dict[str, float]:
    return {name: power / 1000 for name, power in result.fills.items() if power}


def accepted(result: Result) -> set[str]:
    return {name for name, outcome in result.blocks.items() if outcome.accepted}


def tiny_book(seed: int, zones: str) -> Book:
    """So few cents and kW that ties abound, and that every price can be tried."""
    chance = random.Random(seed)
    scale, day = Scale(-2, 6, -2, 6), [1, 2]
    steps = [
        Step(f"{zone}{at}{side}{n}", zone, side, at, chance.randint(-2, 6), chance.randint(1, 4))
        for zone in zones
        for at in day
        for side in Side
        for n in range(chance.randint(0, 3))
    ]
    blocks: list[Block] = []
    for n in range(chance.randint(2, 5)):
        power = {at: chance.randint(1, 4) for at in chance.choice([[1], [2], day, day])}
        parent = chance.choice(blocks).order_id if blocks and chance.random() < 0.35 else None
        zone, side = chance.choice(zones), chance.choice(list(Side))
        blocks.append(Block(f"k{n}", zone, side, chance.randint(0, 4), power, parent))
    capacities = [
        Capacity(source, sink, at, chance.randint(0, 2))
        for source in zones
        for sink in zones
        for at in day
        if source != sink
    ]
    return Book(list(zones), len(day), 60, scale, steps, blocks, capacities)


def thin_book(seed: int) -> Book:
    """Ten large blocks among few steps, so that each block moves the prices."""
    chance = random.Random(seed)
    rows: list[Step | Block] = [
        step(f"{step.__name__}{at}-{n}", chance.randint(1, 50), chance.randint(0, 200), at)
        for step in (sell, buy)
        for at in range(1, 9)
        for n in range(8)
    ]
    for n in range(10):
        profile = [0] * chance.randint(0, 4) + [chance.randint(10, 90)] * chance.randint(2, 4)
        block = chance.choice([sell_block, buy_block])
        rows.append(block(f"k{n}", profile, chance.randint(70, 120)))
    return book_of(*rows, intervals=8)
