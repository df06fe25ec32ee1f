"""A service's Prometheus metrics, and the log lines that follow each submission."""

import logging
import time
from collections import Counter as Tally
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from threading import Thread

from prometheus_client import (
    CollectorRegistry,
    Counter,
    Gauge,
    Histogram,
    disable_created_metrics,
    write_to_textfile,
)

from schemas.messages.base import Answer, DeadLetter, Message, Submission
from schemas.messages.gateway import TOO_FAST
from schemas.messages.rule_changes import MarketRulebook
from schemas.rulebooks._versions import rulebook_of
from schemas.rulebooks.rulebook import Rulebook
from schemas.timetable import next_gates
from streams.context import Monitor

WRITE_SECONDS = 2
STUCK_SECONDS = 20  # With no beat for this long, a service stops giving signs of life.
_BUCKETS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300)

log = logging.getLogger("submissions")


class Metrics(Monitor):
    """A service's Prometheus metrics.

    They go to a file, whose age also says whether the service is working.
    """

    def __init__(self, service: str, rulebook: Rulebook) -> None:
        disable_created_metrics()  # type: ignore[no-untyped-call]
        self._service, self._rulebook = service, rulebook
        self._registry = registry = CollectorRegistry()
        self._looped_at = time.monotonic()
        labels = ("service",)
        self._answers = Counter(
            "wattbus_answers", "Answers, by rejection code", (*labels, "code"), registry=registry
        )
        self._dead = Counter("wattbus_dead_letters", "Records set aside", labels, registry=registry)
        self._delay = Histogram(
            "wattbus_delay_seconds",
            "From the arrival of a batch's oldest record to its commit",
            labels,
            registry=registry,
            buckets=_BUCKETS,
        )
        self._lag = Gauge("wattbus_lag_records", "Input not yet read", labels, registry=registry)
        self._parked = Gauge(
            "wattbus_parked_messages", "Messages that wait for a retry", labels, registry=registry
        )
        self._held = Gauge(
            "wattbus_clock_held", "Whether market time stands still", labels, registry=registry
        )
        self._gates = Gauge(
            "wattbus_next_gate_seconds", "Market time until a gate", ("gate",), registry=registry
        )

    def committed(self, messages: Sequence[Message], delay_seconds: float | None) -> None:
        if delay_seconds is not None:
            self._delay.labels(self._service).observe(max(0.0, delay_seconds))
        codes: Tally[str] = Tally()
        for message in messages:
            kind = type(message)
            if kind is Answer:
                codes[vars(message)["code"] or "accepted"] += 1
            elif kind is DeadLetter:
                self._dead.labels(self._service).inc()
            elif isinstance(message, MarketRulebook):
                self._rulebook = rulebook_of(message)
        if log.isEnabledFor(logging.INFO) and (lines := list(_log_lines(messages))):
            log.info("%d submissions", len(lines), extra={"lines": lines})
        for code, count in codes.items():
            self._answers.labels(self._service, code).inc(count)

    def alive(self, market_ms: int, lag: int) -> None:
        self.beat()
        self._lag.labels(self._service).set(lag)
        if self._service == "gateway" and market_ms:
            for gate, closes_ms in next_gates(market_ms, self._rulebook).items():
                self._gates.labels(gate).set((closes_ms - market_ms) / 1000)

    def beat(self) -> None:
        self._looped_at = time.monotonic()

    def troubled(self, parked: int, clock_held: bool) -> None:
        self._parked.labels(self._service).set(parked)
        if self._service == "gateway":
            self._held.labels(self._service).set(clock_held)

    def keep_writing(self, path: Path, also: Callable[[], None] = lambda: None) -> None:
        """Write the metrics to a file for as long as the service works.

        `also` is called each time, for other signs of life.
        """

        def write() -> None:
            while True:
                if time.monotonic() - self._looped_at < STUCK_SECONDS:
                    with suppress(OSError):  # The supervisor is the one to stop for a full disk.
                        also()
                        write_to_textfile(str(path), self._registry)
                time.sleep(WRITE_SECONDS)

        self.beat()
        Thread(target=write, daemon=True).start()


def _log_lines(messages: Sequence[Message]) -> Iterator[dict[str, str]]:
    """Never their content, which is the participant's secret. A flood is only counted."""
    for message in messages:
        if type(message) is Answer and message.code != TOO_FAST:
            code = message.code or "accepted"
            yield {"message": "answered", "submission": message.key, "code": code}
        elif Submission in (kind := type(message)).__mro__:  # Pydantic's isinstance is slow.
            yield {"message": "passed on", "submission": message.key, "kind": kind.__name__}
