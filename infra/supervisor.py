"""Starts the services, each in a process of its own, and watches them."""

import os
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Self

from infra._watchdog import Watchdog
from infra.logs import last_line, rotate
from infra.processes import Process, spawn, stop_all
from infra.settings import Settings
from schemas.errors import OperationError
from streams.catalogue.estimator import ESTIMATOR
from streams.catalogue.watch import WATCH

_START_SECONDS = 600  # A stage reads its whole changelog before it is ready.
_STOP_SECONDS = 10
_RESTART_SECONDS, _SLOWEST_RESTART_SECONDS = 2, 30
# They decide nothing, so the market neither waits long for them nor stops when they fail.
_OPTIONAL, _OPTIONAL_START_SECONDS = (ESTIMATOR, WATCH), 30


class Supervisor:
    """Each service logs to NAME.log in `folder`."""

    def __init__(self, settings: Settings, folder: Path) -> None:
        self.processes: dict[str, Process] = {}
        self._environment = os.environ | settings.environment()
        self.folder = folder
        self._launched: dict[str, float] = {}
        self._failed_starts: Counter[str] = Counter()
        self._watchdogs: dict[str, Watchdog] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        stop_all(self.processes.values(), _STOP_SECONDS)
        for name in self.processes:
            (self.folder / f"{name}.ready").unlink(missing_ok=True)

    def start(self, names: Iterable[str]) -> None:
        """Return when all of them are working, or all but an optional one that fails."""
        for name in names:
            self.launch(name)
        self._await(lambda name: name not in _OPTIONAL, self.check)
        deadline = time.monotonic() + _OPTIONAL_START_SECONDS
        self._await(
            lambda name: not self.has_failed(name) and time.monotonic() < deadline, self.check
        )

    def await_ready(self, meanwhile: Callable[[], object]) -> None:
        self._await(lambda _: True, meanwhile)

    def _await(self, is_awaited: Callable[[str], bool], meanwhile: Callable[[], object]) -> None:
        deadline = time.monotonic() + _START_SECONDS
        while waiting := [n for n in self.processes if is_awaited(n) and not self.is_ready(n)]:
            meanwhile()
            if time.monotonic() > deadline:
                raise OperationError(f"{waiting[0]} did not start in {_START_SECONDS} seconds")
            time.sleep(0.02)

    def has_failed(self, name: str) -> bool:
        """Whether it has stopped, or its last start failed and the next is not through."""
        is_retried = self._failed_starts[name] > 0 and not self.is_ready(name)
        return is_retried or self.processes[name].poll() is not None

    def is_ready(self, name: str) -> bool:
        return self.processes[name].poll() is None and (self.folder / f"{name}.ready").exists()

    def revive(self) -> list[str]:
        """Replace what has stopped or is frozen, and rotate the logs. Says what happened."""
        news = []
        for name, process in list(self.processes.items()):
            rotate(self._log(name))
            if process.poll() is None:
                verdict = self._watchdogs[name].verdict()
                cause = verdict and f"{name} {verdict}"
            else:
                cause = self.obituary(name) if self._is_due(name) else ""
            if cause:
                news.append(f"{cause}; starting it again")
                self.launch(name)
        return news

    def _is_due(self, name: str) -> bool:
        """One that cannot start is tried less and less often."""
        pause = min(_RESTART_SECONDS << min(self._failed_starts[name], 8), _SLOWEST_RESTART_SECONDS)
        return time.monotonic() - self._launched[name] > pause

    def launch(self, name: str) -> None:
        """Start or restart a service, such as `intraday`, or a worker, such as `metering.2`."""
        marker = self.folder / f"{name}.ready"
        if name in self.processes:
            stop_all([old := self.processes[name]], 0)
            failed_to_start = old.returncode > 0 and not marker.exists()
            self._failed_starts[name] = self._failed_starts[name] + 1 if failed_to_start else 0
        marker.unlink(missing_ok=True)
        if self._failed_starts[name]:
            marker.with_suffix(".failed").touch()
        else:
            marker.with_suffix(".failed").unlink(missing_ok=True)
        # -P keeps a folder of the user's named `schemas` or `services` from shadowing ours.
        command = [sys.executable, "-P", "-m", "infra.service", name, str(marker)]
        self.processes[name] = spawn(command, log=self._log(name), env=self._environment)
        self._launched[name] = time.monotonic()
        self._watchdogs[name] = Watchdog(self.processes[name].pid, marker)
        # So that `health` shows one that fails before it can take its lock.
        (self.folder / f"{name.partition('.')[0]}.lock").touch()

    def stop(self, name: str) -> None:
        stop_all([self.processes.pop(name)], _STOP_SECONDS)

    def stopped(self) -> list[str]:
        return [name for name, process in self.processes.items() if process.poll() is not None]

    def obituary(self, name: str) -> str:
        status = self.processes[name].returncode
        words = last_line(self._log(name)) if status > 0 else ""
        return f"{name} stopped with status {status}" + (f": {words}" if words else "")

    def check(self) -> None:
        for name in self.stopped():
            if name not in _OPTIONAL:
                raise OperationError(self.obituary(name))
            if self._is_due(name):
                self.launch(name)

    def _log(self, name: str) -> Path:
        return self.folder / f"{name}.log"
