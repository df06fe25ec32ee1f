"""Run every benchmark in turn: python -m benchmarks [BOOK... --peer PYTHON --tenfold].

The arguments go to the day-ahead benchmark, which is left out without a book.
"""

import subprocess
import sys

runs = [
    [name]
    for name in (
        "front_door",
        "hard_books",
        "intraday",
        "balancing",
        "settlement",
        "metering",
        "subscribers",
        "gateway_ids",
        "scale",
        "sandbox",
    )
]
if sys.argv[1:]:
    runs.insert(0, ["day_ahead", *sys.argv[1:]])
for name, *arguments in runs:
    print(f"\n## {name}", flush=True)
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}", *arguments], check=True)
