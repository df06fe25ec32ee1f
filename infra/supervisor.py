"""Starts the services, each in a process of its own, and watches them."""

import os
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Self

from infra.processes import Process, spawn, stop_all
from infra.settings import Settings
from schemas.errors import OperationError

_START_SECONDS = 600  # A stage reads its whole changelog before it is ready.
_STOP_SECONDS = 10
_RESTART_SECONDS = 2


class Supervisor:
    """Each service logs to NAME.log in `folder`."""

    def __init__(self, settings: Settings, folder: Path) -> None:
        self.processes: dict[str, Process] = {}
        self._environment = os.environ | settings.environment()
        self.folder = folder
        self._launched: dict[str, float] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        stop_all(self.processes.values(), _STOP_SECONDS)
        for name in self.processes:
            (self.folder / f"{name}.ready").unlink(missing_ok=True)

    def start(self, names: Iterable[str]) -> None:
        """Return when all of them are working."""
        for name in names:
            self.launch(name)
        self.await_ready(self.check)

    def await_ready(self, meanwhile: Callable[[], object]) -> None:
        deadline = time.monotonic() + _START_SECONDS
        while waiting := [name for name in self.processes if not self.is_ready(name)]:
            meanwhile()
            if time.monotonic() > deadline:
                raise OperationError(f"{waiting[0]} did not start in {_START_SECONDS} seconds")
            time.sleep(0.02)

    def is_ready(self, name: str) -> bool:
        return self.processes[name].poll() is None and (self.folder / f"{name}.ready").exists()

    def revive(self) -> list[str]:
        """Restart what has stopped, but none more than once in two seconds. Says what happened."""
        now = time.monotonic()
        due = [name for name in self.stopped() if now - self._launched[name] > _RESTART_SECONDS]
        news = [f"{self.obituary(name)}; starting it again" for name in due]
        for name in due:
            self.launch(name)
        return news

    def launch(self, name: str) -> None:
        """Start or restart a service, such as `intraday`, or a worker, such as `metering.2`."""
        if name in self.processes:
            stop_all([self.processes[name]], 0)
        marker = self.folder / f"{name}.ready"
        marker.unlink(missing_ok=True)
        # -P keeps a folder of the user's named `schemas` or `services` from shadowing ours.
        command = [sys.executable, "-P", "-m", "infra.service", name, str(marker)]
        self.processes[name] = spawn(command, log=self._log(name), env=self._environment)
        self._launched[name] = time.monotonic()

    def stop(self, name: str) -> None:
        stop_all([self.processes.pop(name)], _STOP_SECONDS)

    def stopped(self) -> list[str]:
        return [name for name, process in self.processes.items() if process.poll() is not None]

    def obituary(self, name: str) -> str:
        lines = self._log(name).read_text(errors="replace").strip().splitlines()
        status = self.processes[name].returncode
        return f"{name} stopped with status {status}" + (
            f": {lines[-1]}" if status > 0 and lines else ""
        )

    def check(self) -> None:
        for name in self.stopped():
            raise OperationError(self.obituary(name))

    def _log(self, name: str) -> Path:
        return self.folder / f"{name}.log"
