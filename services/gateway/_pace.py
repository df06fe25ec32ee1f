"""Resting between rounds while submissions come in a steady stream.

A transaction costs the broker nearly as much for one order as for ten. A gateway that committed as
often as it could would keep the broker so busy that the stage's commits, and so the answers, took
several times as long.
"""

import time

LONGEST_REST_SECONDS = 0.02
_REST_TO_WORK = 1.5  # About what the stage's commit takes, for each part of the gateway's.
_SMOOTHING = 0.2


class Pace:
    """After a round of several arrivals, leaves the broker to the stage for a moment.

    A sender who awaits each answer before it sends more never meets a rest.
    """

    def __init__(self) -> None:
        self._began_at: float | None = None
        self._usual_seconds = 0.0

    def begin_round(self, arrivals: int) -> None:
        self._began_at = time.monotonic() if arrivals > 1 else None

    def rest(self) -> None:
        if self._began_at is not None:
            took_seconds = min(time.monotonic() - self._began_at, LONGEST_REST_SECONDS)
            self._usual_seconds += _SMOOTHING * (took_seconds - self._usual_seconds)
            time.sleep(min(_REST_TO_WORK * self._usual_seconds, LONGEST_REST_SECONDS))
