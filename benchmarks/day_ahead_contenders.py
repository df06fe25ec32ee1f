"""Clear one book with one engine and print what it took. day_ahead.py starts this.

Each engine imports its own packages, since the two run in different environments.
Imports and reading the file are not timed.
"""

import contextlib
import csv
import json
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from importlib import import_module
from pathlib import Path
from typing import Any


@dataclass(frozen=True, slots=True)
class Order:
    order_id: str
    is_block: bool
    side: str
    price: float
    power_mw: dict[int, float]
    parent: str | None


def read_orders(path: Path) -> list[Order]:
    orders: dict[str, Order] = {}
    with path.open(newline="") as file:
        for row in csv.DictReader(file):
            name, is_block, parent = row["order_id"], row["kind"] == "block", row["parent"] or None
            order = Order(name, is_block, row["side"], float(row["price"]), {}, parent)
            orders.setdefault(name, order).power_mw[int(row["interval"])] = float(row["quantity"])
    return list(orders.values())


def timed(call: Callable[[], Any]) -> tuple[Any, float]:
    began = time.process_time()
    return call(), time.process_time() - began


def clear_with_wattbus(orders: list[Order], intervals: int, minutes: int) -> dict[str, float]:
    from schemas.messages.terms import Side
    from services.day_ahead.auction import Block, Book, Scale, Step, clear

    steps, blocks = [], []
    for order in orders:
        side, price = Side(order.side), round(order.price * 100)
        power = {interval: round(mw * 1000) for interval, mw in order.power_mw.items()}
        if order.is_block:
            blocks.append(Block(order.order_id, "A", side, price, power, order.parent))
        else:
            [(interval, power_kw)] = power.items()
            steps.append(Step(order.order_id, "A", side, interval, price, power_kw))
    book = Book(["A"], intervals, minutes, Scale(-60_000, 400_000, -60_000, 400_000), steps, blocks)
    result, seconds = timed(lambda: clear(book))
    return {"cpu_seconds": seconds, "welfare": result.welfare_cents / 100, "proved": result.optimal}


def clear_with_assume(orders: list[Order], intervals: int, minutes: int) -> dict[str, float]:
    markets = import_module("assume.common.market_objects")
    clearing = import_module("assume.markets.clearing_algorithms.complex_clearing")

    length = timedelta(minutes=minutes)
    times = [datetime(2025, 1, 1, tzinfo=UTC) + n * length for n in range(intervals + 1)]
    config = markets.MarketConfig(
        market_products=[markets.MarketProduct(length, intervals)],
        additional_fields=["bid_type", "min_acceptance_ratio", "parent_bid_id"],
        param_dict={"solver": "appsi_highs"},
    )
    config.opening_hours = config.opening_hours.replace(dtstart=times[0], until=times[-1])
    role = clearing.ComplexClearingRole(config)
    bids = [assume_bid(order, times) for order in orders]
    products = [(start, start + length, None) for start in times[:-1]]
    (accepted, *_), seconds = timed(lambda: role.clear(bids, products))
    cost = sum(bid["price"] * total(bid["accepted_volume"]) for bid in accepted)
    return {"cpu_seconds": seconds, "welfare": -cost * minutes / 60, "proved": False}


def assume_bid(order: Order, times: list[datetime]) -> dict[str, Any]:
    sign = 1 if order.side == "sell" else -1
    volumes = {times[interval - 1]: sign * mw for interval, mw in order.power_mw.items()}
    return {
        "bid_id": order.order_id,
        "bid_type": "LB" if order.parent else "BB" if order.is_block else "SB",
        "start_time": min(volumes),
        "end_time": times[max(order.power_mw)],
        "only_hours": None,
        "node": "node0",
        "price": order.price,
        "volume": volumes if order.is_block else total(volumes),
        "min_acceptance_ratio": 1 if order.is_block else None,
        "parent_bid_id": order.parent,
    }


def total(volume: float | dict[datetime, float]) -> float:
    return sum(volume.values()) if isinstance(volume, dict) else volume


def peak_megabytes() -> float:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def main(engine: str, path: str, minutes: str) -> None:
    import_module("highspy")
    orders = read_orders(Path(path))
    intervals = max(max(order.power_mw) for order in orders)
    contender = {"wattbus": clear_with_wattbus, "assume": clear_with_assume}[engine]
    # ASSUME writes a log file wherever it is started.
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        figures = contender(orders, intervals, int(minutes))
    print(json.dumps(figures | {"peak_megabytes": peak_megabytes()}))


if __name__ == "__main__":
    main(*sys.argv[1:])
