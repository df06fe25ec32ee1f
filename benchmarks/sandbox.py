"""A sandbox month at full speed: its time, memory, invoices, audit and alerts.

python -m benchmarks.sandbox [moldova|romania]
"""

import csv
import signal
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

WATTBUS = Path(sys.executable).with_name("wattbus")


def megabytes(process):
    """Resident memory: of the companies, of the broker, and of each service."""
    sizes = Counter({"companies": process.memory_info().rss // 10**6})
    for child in process.children(recursive=True):
        words = child.cmdline()
        name = words[words.index("infra.service") + 1] if "infra.service" in words else "broker"
        sizes[name] += child.memory_info().rss // 10**6
    return {"all": sizes.total(), **dict(sizes.most_common())}


def await_live(sandbox):
    while "is live" not in (line := sandbox.stderr.readline()):
        if sandbox.poll() is not None:
            sys.exit(f"the sandbox stopped: {line}{sandbox.stderr.read()}")


def main(rules="moldova"):
    with TemporaryDirectory() as folder:

        def run(*words):
            command = ["env", f"WATTBUS_DATA={folder}", WATTBUS, *words]
            return subprocess.run(command, capture_output=True, text=True)

        def messages(topic):
            from_portal = run("show", topic, "latest=true", "--out", f"{folder}/{topic}.csv")
            from_portal.check_returncode()
            with Path(folder, f"{topic}.csv").open(encoding="utf-8-sig") as file:
                return list(csv.DictReader(file))

        start = [WATTBUS, "sandbox", "--data", folder]
        options = ["--rules", rules, "--history", "0", "--start", "2026-11-01T06:00+02:00"]
        with subprocess.Popen([*start, *options], stderr=subprocess.PIPE, text=True) as sandbox:
            try:
                await_live(sandbox)
                print("MB at the start:", megabytes(psutil.Process(sandbox.pid)), flush=True)
                began = time.monotonic()
                subprocess.run([*start, "event", "month-end"], check=True)
                await_live(sandbox)
                print(f"The month took {time.monotonic() - began:.0f} s.", flush=True)
                time.sleep(20)  # Invoicing and the watch run behind the clock.
                print("MB at the end:", megabytes(psutil.Process(sandbox.pid)))
                print("Invoices:", sum(row["type"] == "Invoice" for row in messages("invoices")))
                indices = messages("watch.indices")
                trades = sum(int(row["trades"]) for row in indices)
                print(f"The watch has {len(indices)} days, with {trades} intraday trades.")
                print(
                    "Alerts:",
                    [(e["kind"], e["text"], e["withdrawn"]) for e in messages("watch.alerts")],
                )
                log = Path(folder, "logs", "sandbox.log")
                print("Rejected:", log.read_text() if log.exists() else "nothing")
                audit = run("audit")
                print(audit.stdout, audit.stderr)
            finally:
                sandbox.send_signal(signal.SIGINT)
    return audit.returncode


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
