"""How market time follows the machine's."""

import time
from collections.abc import Callable

from infra.sandbox._play import Sandbox
from schemas.calendar import MINUTE

_STEPS_MS = (2_000, 10_000, MINUTE, 5 * MINUTE, 15 * MINUTE)
_LONGEST_NAP_SECONDS = 0.1
_MOST_BEHIND_SECONDS = 10


def real_ms() -> int:
    return time.time_ns() // 1_000_000


class Pace:
    """A machine that cannot keep up makes the clock slower. No duty is ever left out."""

    def __init__(self, sandbox: Sandbox, speed: float, clock: Callable[[], int] = real_ms) -> None:
        self._sandbox, self._speed, self._clock = sandbox, speed, clock
        # At most one stop in each second of the machine's.
        self._step_ms = next((ms for ms in _STEPS_MS if ms >= 1000 * speed), sandbox.duty_ms)
        self._anchor = clock(), sandbox.now

    def move(self) -> bool:
        """Make the next stop, or wait a little for it. False while history is being played."""
        sandbox, now = self._sandbox, self._clock()
        due_ms = past_ms = max(sandbox.story.live_ms, sandbox.market_ms)
        if sandbox.story.follows_real_clock and self._speed == 1:
            due_ms = max(due_ms, now)
        if sandbox.next_stop(sandbox.duty_ms) <= max(past_ms, due_ms - MINUTE):
            sandbox.advance(sandbox.duty_ms)
            self._anchor = self._clock(), sandbox.now
            return False
        if sandbox.next_stop(self._step_ms) <= max(past_ms, due_ms - self._step_ms):
            sandbox.advance(self._step_ms, skip_to=due_ms)
            self._anchor = now, due_ms
            return True
        then, market_then = self._anchor
        early_ms = (sandbox.next_stop(self._step_ms) - market_then) / self._speed - (now - then)
        if early_ms > 0:
            time.sleep(min(early_ms / 1000, _LONGEST_NAP_SECONDS))
            return True
        sandbox.advance(self._step_ms)
        if early_ms < -1000 * _MOST_BEHIND_SECONDS:
            self._anchor = self._clock(), sandbox.now
        return True
