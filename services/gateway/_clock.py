"""Whether the machine's clock can be believed. Market time cannot be taken back."""

import time
from typing import NamedTuple

from schemas.calendar import HOUR, MINUTE, instant_text
from schemas.messages.gateway import ClockHold

RUNNING_JUMP_MS = 10 * MINUTE
STARTING_JUMP_MS = 7 * 24 * HOUR


class Reading(NamedTuple):
    """The machine's time, and a count of milliseconds that nobody can set."""

    wall_ms: int
    steady_ms: int


def read_clock() -> Reading:
    # Linux's boot time also counts a suspension, after which the wall clock has rightly moved on.
    steady = time.clock_gettime_ns(getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC))
    return Reading(time.time_ns() // 1_000_000, steady // 1_000_000)


class ClockWatch:
    """Notices when the machine's clock jumps.

    While running, the clock is compared with its last believed reading. At a start, it can only be
    compared with market time.
    """

    def __init__(self) -> None:
        self._believed: Reading | None = None

    def believe(self, reading: Reading) -> None:
        self._believed = reading

    def plausible(self, reading: Reading, market_ms: int, hold: ClockHold | None) -> range:
        """The instants that it may be now, whatever the machine says."""
        if self._believed:
            expected = self._believed.wall_ms + reading.steady_ms - self._believed.steady_ms
            return range(expected - RUNNING_JUMP_MS, expected + RUNNING_JUMP_MS + 1)
        if not market_ms:
            return range(reading.wall_ms + RUNNING_JUMP_MS + 1)
        latest = market_ms + STARTING_JUMP_MS
        if hold and hold.machine_ms > hold.market_ms:  # A restart does not make a jump right.
            latest = min(latest, hold.machine_ms - RUNNING_JUMP_MS)
        return range(market_ms - RUNNING_JUMP_MS, latest + 1)


def hold_at(market_ms: int, machine_ms: int) -> ClockHold:
    reason = (
        f"market time is held at {instant_text(market_ms)}, because the machine's clock jumped to "
        f"{instant_text(machine_ms)}; set it right, or if it is right run `wattbus confirm-clock`"
    )
    return ClockHold(held=True, market_ms=market_ms, machine_ms=machine_ms, reason=reason)
