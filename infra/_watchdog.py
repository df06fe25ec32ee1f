"""Telling a frozen process from one that is only busy."""

import time
from contextlib import suppress
from pathlib import Path

import psutil

FROZEN_SECONDS = 20
# A stage that starts may wait a minute for Kafka to end its predecessor's transaction.
FROZEN_AT_START_SECONDS = 150
# Longer than any auction or settlement run may hold a stage's loop.
BUSY_SECONDS = 30 * 60
_IDLE_SHARE = 0.05  # Of a core. Kafka's client threads use a little while a stage hangs.
_LONGEST_LOOK_SECONDS = 2  # A watcher that was itself held up has seen nothing meanwhile.


class Watchdog:
    """A process shows that it is alive by rewriting a file. Without one, by using any CPU."""

    def __init__(self, pid: int, sign: Path | None) -> None:
        self.pid = pid
        self._sign = sign
        self._written: int | None = None
        self._looked_at = time.monotonic()
        self._silent_seconds = self._idle_seconds = self._idle_from_cpu = 0.0

    def verdict(self) -> str:
        """Why the process must be replaced, if it must. Ask about twice a second."""
        now, cpu = time.monotonic(), self._cpu_seconds()
        passed, self._looked_at = min(now - self._looked_at, _LONGEST_LOOK_SECONDS), now
        if (written := self._last_written()) != self._written:
            self._written, self._silent_seconds = written, 0
            self._idle_seconds, self._idle_from_cpu = 0, cpu
            return ""
        self._silent_seconds += passed
        self._idle_seconds += passed
        patience = FROZEN_AT_START_SECONDS if self._sign and not written else FROZEN_SECONDS
        if cpu - self._idle_from_cpu > (_IDLE_SHARE * FROZEN_SECONDS if self._sign else 0):
            self._idle_seconds, self._idle_from_cpu = 0, cpu
        if self._idle_seconds > patience:
            return f"has been frozen for {patience} seconds"
        if written and self._silent_seconds > BUSY_SECONDS:
            return f"has worked on one message for {BUSY_SECONDS // 60} minutes"
        return ""

    def _last_written(self) -> int | None:
        with suppress(OSError):
            return self._sign.stat().st_mtime_ns if self._sign else None
        return None

    def _cpu_seconds(self) -> float:
        with suppress(psutil.Error):
            times = psutil.Process(self.pid).cpu_times()
            return float(times.user + times.system)
        return self._idle_from_cpu
