"""Leaving the processor to a burst of orders, whose every answer and trade the watch reads.

A low priority is not enough. On a small machine the watch would have a core to itself, while the
gateway, the stage and the broker shared the other.
"""

import asyncio
import time
from threading import Event

BURST_RECORDS = 500  # Written to one topic in one second.
GIVE_WAY_SECONDS = 15


class Bursts:
    """Lets the records of a burst grow a little old before they are taken.

    It goes by the broker's times, so a backlog is no burst and the waits never add up.
    """

    def __init__(self, stop: Event) -> None:
        self._stop = stop
        self._latest: dict[str, tuple[int, int]] = {}

    async def give_way(self, topic: str, written_at: float) -> None:
        """Count a record that is about to be taken. Its time is in seconds since 1970."""
        second, count = self._latest.get(topic, (0, 0))
        count = count + 1 if second == int(written_at) else 1
        self._latest[topic] = int(written_at), count
        # A record from the future shows that the two clocks differ, and its age is unknown.
        while count == BURST_RECORDS and 0 <= time.time() - written_at < GIVE_WAY_SECONDS:
            if self._stop.is_set():
                return
            await asyncio.sleep(0.1)
