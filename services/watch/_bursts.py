"""Leaving the processor to a burst of orders, whose every answer and trade the watch reads.

A low priority is not enough. On a small machine the watch would have a core to itself, while the
gateway, the stage and the broker shared the other.
"""

import asyncio
import time
from threading import Event

BURST_RECORDS = 500  # In less than a second.
GIVE_WAY_SECONDS = 15


class Bursts:
    """Waits once when a burst begins, and not again until the watch has caught up."""

    def __init__(self, stop: Event) -> None:
        self._stop = stop
        self._records = 0
        self._counted_since = 0.0
        self._is_catching_up = False

    async def give_way(self) -> None:
        """Count a record that is about to be taken."""
        if self._records == 0:
            self._counted_since = time.monotonic()
        self._records = (self._records + 1) % BURST_RECORDS
        if self._records == 0:
            is_burst = time.monotonic() - self._counted_since < 1
            if is_burst and not self._is_catching_up:
                await self._wait()
            self._is_catching_up = is_burst

    async def _wait(self) -> None:
        until = time.monotonic() + GIVE_WAY_SECONDS
        while time.monotonic() < until and not self._stop.is_set():
            await asyncio.sleep(0.1)
