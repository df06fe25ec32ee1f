"""Answering first: under steady load, a commit writes only the outboxes and the changelog.

Each partition in a transaction costs the broker about as much as the rest of it, and an intraday
order touches eight topics besides the outboxes. So their records wait in the stage's state, where
they are as safe as on their topics, and one commit publishes those of many.
"""

import time
from math import inf

from schemas.messages.base import Message, Postponed
from streams.codec import decode
from streams.state import State

LONGEST_WAIT_SECONDS = 0.25
_CROWDED_COMMITS = 10
# A larger batch spreads the partitions' cost over enough orders already.
_MOST_INPUTS, _MOST_BYTES = 100, 200_000


class Postponement:
    """Decides which commits answer first.

    It starts after ten commits that each took several submissions, with nothing else and no pause
    between them. So it never starts for a caller who awaits each answer before sending more.
    """

    def __init__(self) -> None:
        self._crowded_commits = 0
        self._last_input_at = 0.0
        self._oldest_at: float | None = -inf  # A former process may have left some.

    @property
    def is_due(self) -> bool:
        oldest_at = self._oldest_at
        return oldest_at is not None and time.monotonic() - oldest_at > LONGEST_WAIT_SECONDS

    def end(self) -> None:
        """Make the next commit due at once, with everything that waits."""
        self._crowded_commits, self._oldest_at = 0, -inf

    def applies_to(self, inputs: int, size: int, *, may_wait: bool) -> bool:
        if inputs:
            now = time.monotonic()
            is_steady = now - self._last_input_at < 2 * LONGEST_WAIT_SECONDS
            is_small = inputs < _MOST_INPUTS and size < _MOST_BYTES
            is_unbroken = may_wait and is_steady and is_small
            self._crowded_commits = self._crowded_commits + (inputs > 1) if is_unbroken else 0
            self._last_input_at = now
        is_crowded = self._crowded_commits >= _CROWDED_COMMITS
        return bool(inputs) and may_wait and is_crowded and not self.is_due

    def store(self, state: State, payloads: list[bytes]) -> None:
        if self._oldest_at is None:
            self._oldest_at = time.monotonic()
        state.postponed[f"{len(state.postponed):06}"] = Postponed(payloads=tuple(payloads))

    def release(self, state: State) -> list[tuple[Message, bytes]]:
        """All that waits, oldest first. It leaves the state in the commit that publishes it."""
        payloads = [payload for row in state.postponed.values() for payload in row.payloads]
        state.postponed.clear()
        self._oldest_at = None
        return [(decode(payload), payload) for payload in payloads]
