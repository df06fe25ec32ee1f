"""`wattbus up` on the real clock and a broker of its own, on a machine that can be made to lie."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, Self, TypeVar

import psutil

from infra.broker import EmbeddedBroker
from infra.broker.embedded import PROPERTIES
from infra.processes import Process, spawn, stop_all
from infra.settings import ENV_PREFIX
from schemas.errors import OperationError
from streams.bus import Bus
from streams.catalogue import SERVICES

T = TypeVar("T")

FORGETS_AFTER_SECONDS = 4
_RUNNING = ("gateway", "registry", "day-ahead", "intraday", "estimator", "portal")
_PATIENCE_SECONDS = 120
_WATTBUS = (sys.executable, "-P", "-c", "from infra.cli import main; main()")

# Python runs this at each start of the market's processes. The machine itself is never touched.
_LIES = """
import json, pathlib, shutil, sys, time

def lies():
    return json.loads(pathlib.Path(__file__).with_name("lies.json").read_text())

def disk_usage(path, true_usage=shutil.disk_usage):
    usage = true_usage(path)
    return usage._replace(total=10**12, free=lies().get("free_bytes", 10**11))

def time_ns(true_time=time.time_ns):
    return true_time() + lies().get("ahead_seconds", 0) * 10**9

shutil.disk_usage, time.time_ns = disk_usage, time_ns
if lies().get("no_faust"):
    sys.modules["faust"] = None
"""


def expect(what: str, found: object, wanted: object = True) -> None:
    if found != wanted:
        raise OperationError(f"{what}: expected {wanted!r}, got {found!r}")


class _ForgetfulBroker(EmbeddedBroker):
    """A broker that forgets an idle transactional id in seconds, where Kafka takes a week."""

    def _configure(self, data: str) -> int:
        port = super()._configure(data)
        with (self.folder / PROPERTIES).open("a") as properties:
            print(f"transactional.id.expiration.ms={FORGETS_AFTER_SECONDS * 1000}", file=properties)
            print("transaction.remove.expired.transaction.cleanup.interval.ms=500", file=properties)
        return port


class DrillGround:
    def __init__(self, folder: Path, jars: Path | None) -> None:
        self.folder, self.logs = folder, folder / "data" / "logs"
        self.broker = _ForgetfulBroker(folder / "kafka", jars=jars, durable=False)
        self._up: Process | None = None
        (folder / "sitecustomize.py").write_text(_LIES, encoding="utf-8")
        self.lie()

    def __enter__(self) -> Self:
        self.broker.start()
        self.bus = Bus(self.broker.address)
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
        self.broker.stop()

    def lie(self, **lies: int) -> None:
        """Mislead the market's processes, by `ahead_seconds`, `free_bytes` or `no_faust`.

        What is not named is true again.
        """
        (new := self.folder / "lies.new").write_text(json.dumps(lies), encoding="utf-8")
        new.replace(self.folder / "lies.json")

    def start(self) -> bool:
        """Whether the market came up."""
        self.stop()
        self._said.unlink(missing_ok=True)
        without = (f"--without={name}" for name in SERVICES if name not in _RUNNING)
        command = [*_WATTBUS, "up", *without]
        up = self._up = spawn(command, log=self._said, env=self._environment())
        self.until("the start", lambda: up.poll() is not None or "operator.env" in self.said)
        return up.poll() is None

    def stop(self) -> None:
        if self._up:
            stop_all([self._up], _PATIENCE_SECONDS)

    @property
    def exit_status(self) -> int | None:
        return self._up.poll() if self._up else None

    @property
    def said(self) -> str:
        """What `wattbus up` has printed since its start."""
        return self._said.read_text(encoding="utf-8")

    def pid_of(self, service: str) -> int:
        assert self._up
        children = psutil.Process(self._up.pid).children()
        return next(child.pid for child in children if service in child.cmdline())

    def command(self, *words: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run(
            [*_WATTBUS, *words],
            env=self._environment(),
            capture_output=True,
            text=True,
            timeout=_PATIENCE_SECONDS,
        )

    def problems(self) -> dict[str, str]:
        """Each service's problem, as `wattbus health` reports it."""
        done = self.command("health", "--json")
        rows: list[dict[str, Any]] = json.loads(done.stdout or '{"services": []}')["services"]
        found = {row["service"]: row["problem"] for row in rows if row["problem"]}
        if bool(found) != bool(done.returncode):
            raise OperationError(f"health ended with {done.returncode}: {done.stderr or found}")
        return found

    def until(self, what: str, find: Callable[[], T]) -> T:
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while not (found := find()):
            if time.monotonic() > deadline:
                raise OperationError(f"{what} did not come in {_PATIENCE_SECONDS} seconds")
            time.sleep(0.2)
        return found

    @property
    def _said(self) -> Path:
        return self.folder / "up.log"

    def _environment(self) -> dict[str, str]:
        """Never a configured market's settings."""
        plain = {name: text for name, text in os.environ.items() if not name.startswith(ENV_PREFIX)}
        path = os.pathsep.join(filter(None, (str(self.folder), os.environ.get("PYTHONPATH"))))
        settings = {"DATA": str(self.folder / "data"), "KAFKA": self.broker.address}
        return (
            plain
            | {ENV_PREFIX + name: text for name, text in settings.items()}
            | {"PYTHONPATH": path}
        )
