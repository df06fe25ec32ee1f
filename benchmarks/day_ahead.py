"""Time the day-ahead auction beside ASSUME's, on the same books in one run.

A book is a folder with an orders.csv for one zone, as `wattbus clear` reads it.
ASSUME is under the AGPL, so it runs in an environment of its own: see docs/benchmarks.md.
"""

import argparse
import csv
import json
import os
import random
import subprocess
import sys
import tempfile
from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from pathlib import Path
from statistics import median_high

CONTENDERS = Path(__file__).with_name("day_ahead_contenders.py")
DAY = "2025-10-15"
WHOLE = "`wattbus clear`, whole"
COPIES = 10
LARGEST_SHIFT_CENTS = 500


@dataclass(frozen=True, order=True)
class Measurement:
    cpu_seconds: float
    peak_megabytes: float
    welfare: float
    proved: bool


def write_tenfold(orders: Path, target: Path) -> None:
    """Ten of every order. Each copy's price is shifted, or the copies would merge into one step."""
    with orders.open(newline="") as source, target.open("w", newline="") as file:
        rows = csv.DictReader(source)
        writer = csv.DictWriter(file, rows.fieldnames or [])
        writer.writeheader()
        for row in rows:
            writer.writerows(copy_of(row, number) for number in range(COPIES))


def copy_of(row: dict[str, str], number: int) -> dict[str, str]:
    order_id = f"{row['order_id']}/{number}"
    shift = random.Random(order_id).randint(-LARGEST_SHIFT_CENTS, LARGEST_SHIFT_CENTS)
    return row | {
        "order_id": order_id,
        "price": str(Decimal(row["price"]) + Decimal(shift) / 100),
        "parent": row["parent"] and f"{row['parent']}/{number}",
    }


def clearing_call(
    python: str, engine: str, orders: Path, options: argparse.Namespace
) -> Measurement:
    """In a new process, so that its memory is its own."""
    command = [python, str(CONTENDERS), engine, str(orders), str(options.minutes)]
    done = subprocess.run(command, stdout=subprocess.PIPE, check=True, timeout=options.timeout)
    return Measurement(**json.loads(done.stdout.splitlines()[-1]))


def whole_command(orders: Path, options: argparse.Namespace) -> Measurement:
    """`wattbus clear` as a user runs it, from its start to its last byte of JSON."""
    wattbus = Path(sys.executable).with_name("wattbus")
    terms = ["--rules=open", f"--day={DAY}", f"--minutes={options.minutes}", "--json"]
    with subprocess.Popen([wattbus, "clear", orders, *terms], stdout=subprocess.PIPE) as process:
        report = json.load(process.stdout)
        usage = os.wait4(process.pid, 0)[2]
    unit = 1 if sys.platform == "darwin" else 1024
    seconds, megabytes = usage.ru_utime + usage.ru_stime, usage.ru_maxrss * unit / 1e6
    return Measurement(seconds, megabytes, float(report["welfare"]), report["optimal"])


def compare(book: str, orders: Path, options: argparse.Namespace) -> None:
    """The engines take turns, since a machine's speed drifts. Each shows its median run."""
    engines = {
        WHOLE: partial(whole_command, orders, options),
        "Its clearing call": partial(clearing_call, sys.executable, "wattbus", orders, options),
    }
    if options.peer:
        peer = partial(clearing_call, options.peer, "assume", orders, options)
        engines["ASSUME's clearing call"] = peer
    runs = defaultdict(list)
    for _ in range(options.runs):
        for name, run in list(engines.items()):
            try:
                runs[name].append(run())
            except subprocess.TimeoutExpired:
                print(f"| {book} | {name} | stopped after {options.timeout} s | | | | |")
                del engines[name]
    medians = {name: median_high(runs[name]) for name in engines}
    for name, run in medians.items():
        print_row(book, name, run, medians[WHOLE])


def print_row(book: str, engine: str, run: Measurement, ours: Measurement) -> None:
    print(
        f"| {book} | {engine} | {run.cpu_seconds:.2f} | {run.cpu_seconds / ours.cpu_seconds:.2f} "
        f"| {run.peak_megabytes:.0f} | {run.welfare:,.2f} | {'yes' if run.proved else 'no'} |",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("books", nargs="+", type=Path, help="folders that hold an orders.csv")
    parser.add_argument("--peer", help="the Python of an environment with assume-framework")
    parser.add_argument("--minutes", type=int, default=15, choices=[15, 30, 60])
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--timeout", type=int, default=900, help="seconds for one run")
    parser.add_argument("--tenfold", action="store_true", help="also clear ten times each book")
    options = parser.parse_args()
    print("| Book | Engine | CPU, s | Ratio | Peak memory, MB | Welfare | Proved optimal |")
    print("|---|---|--:|--:|--:|--:|---|")
    for book in options.books:
        compare(book.name, book / "orders.csv", options)
        if options.tenfold:
            with tempfile.TemporaryDirectory() as folder:
                larger = Path(folder, "orders.csv")
                write_tenfold(book / "orders.csv", larger)
                compare(f"{book.name}, tenfold", larger, options)


if __name__ == "__main__":
    main()
