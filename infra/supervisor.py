"""Starts the services, each in a process of its own, and watches them."""

import os
import sys
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Self

from infra.processes import Process, spawn, stop_all
from infra.settings import Settings
from schemas.errors import OperationError

_START_SECONDS = 600  # A stage reads its whole changelog before it is ready.
_STOP_SECONDS = 10


class Supervisor:
    """Each service logs to NAME.log in `folder`."""

    def __init__(self, settings: Settings, folder: Path) -> None:
        self.processes: dict[str, Process] = {}
        self._environment = os.environ | settings.environment()
        self._folder = folder

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        stop_all(self.processes.values(), _STOP_SECONDS)

    def start(self, names: Iterable[str]) -> None:
        """Return when all of them are working."""
        waiting = [self.launch(name) for name in names]
        deadline = time.monotonic() + _START_SECONDS
        while waiting := [marker for marker in waiting if not marker.exists()]:
            self.check()
            if time.monotonic() > deadline:
                raise OperationError(f"{waiting[0].stem} did not start in {_START_SECONDS} seconds")
            time.sleep(0.02)

    def launch(self, name: str) -> Path:
        """Start or restart a service. The file returned appears when it is working."""
        if name in self.processes:
            stop_all([self.processes[name]], 0)
        marker = self._folder / f"{name}.ready"
        marker.unlink(missing_ok=True)
        # -P keeps a folder of the user's named `schemas` or `services` from shadowing ours.
        command = [sys.executable, "-P", "-m", "infra.service", name, str(marker)]
        self.processes[name] = spawn(command, log=self._log(name), env=self._environment)
        return marker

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
        return self._folder / f"{name}.log"
