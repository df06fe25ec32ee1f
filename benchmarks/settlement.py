"""Time `wattbus settle` on a Romanian month beside Python's csv module reading the same files.

Run it from the repository's root: python -m benchmarks.settlement
"""

import argparse
import os
import subprocess
import sys
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from schemas.calendar import days_of, instant_text
from schemas.rulebooks.rulebook import load_rulebook

MONTH = "2025-10"
READ_ONLY = """
import csv, pathlib, sys
files = [list(csv.DictReader(path.open())) for path in pathlib.Path(sys.argv[1]).glob("*.csv")]
"""


def write_month(folder: Path, parties: int) -> None:
    """Every party in every quarter-hour, and two activations in each."""
    random, calendar = Random(1), load_rulebook("romania").on(days_of(MONTH)[0]).calendar
    starts = [instant_text(start) for day in days_of(MONTH) for start in calendar.starts(day)]
    with (folder / "positions.csv").open("w") as file:
        print("party,start,contracted,metered", file=file)
        for start in starts:
            for party in range(parties):
                sold = random.uniform(-40, 40)
                print(f"P{party},{start},{sold:.3f},{sold + random.gauss(0, 1):.3f}", file=file)
    with (folder / "activations.csv").open("w") as file:
        print(
            "party,start,product,direction,price,ordered,delivered,band,balancing_share", file=file
        )
        for start in starts:
            for product in ("aFRR", "mFRR"):
                way, energy = random.choice(("up", "down")), f"{random.uniform(1, 30):.3f}"
                terms = f"{product},{way},{random.uniform(100, 1500):.2f},{energy},{energy},0,1"
                print(f"P{random.randrange(20)},{start},{terms}", file=file)
    with (folder / "system.csv").open("w") as file:
        print("start,other_export,other_cost,penalties,best_up_offer,best_down_offer", file=file)
        for start in starts:
            print(
                f"{start},{random.gauss(0, 3):.3f},{random.gauss(0, 900):.2f},0,900,300", file=file
            )


def measure(*command: object) -> tuple[float, float]:
    """A new process's CPU seconds from start to exit, and its peak megabytes."""
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = status
    assert status == 0
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def compare(parties: int, runs: int) -> None:
    wattbus = Path(sys.executable).with_name("wattbus")
    with TemporaryDirectory() as folder:
        write_month(Path(folder), parties)
        settle = wattbus, "settle", folder, "--rules", "romania", "--month", MONTH, "--json"
        pairs = [
            (measure(sys.executable, "-c", READ_ONLY, folder), measure(*settle))
            for _ in range(runs)
        ]
    (reading, _), (ours, megabytes) = (sorted(each)[runs // 2] for each in zip(*pairs, strict=True))
    print(
        f"{parties} parties: settle {ours:.2f} s in {megabytes:.0f} MB, "
        f"csv {reading:.2f} s, ratio {ours / reading:.2f}"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parties", type=int, nargs="+", default=[200, 2000])
    options = parser.parse_args()
    for count in options.parties:
        compare(count, 3 if count < 1000 else 1)
