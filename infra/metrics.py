"""A service's Prometheus metrics, and the log lines that follow each submission."""

import logging
import time
from collections import Counter as Tally
from collections.abc import Sequence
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
from schemas.rulebooks.rulebook import Rulebook
from schemas.timetable import next_gates
from streams.context import Monitor

WRITE_SECONDS = 2
# Longer than any auction or settlement run may hold a stage's loop.
STUCK_SECONDS = 30 * 60
_BUCKETS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300)

log = logging.getLogger("submissions")


class Metrics(Monitor):
    """They go to a file, whose age also says whether the service is working."""

    def __init__(self, service: str, rulebook: Rulebook) -> None:
        disable_created_metrics()  # type: ignore[no-untyped-call]
        self._service, self._rulebook = service, rulebook
        self._registry = registry = CollectorRegistry()
        self._looped_at: float | None = None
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
        self._gates = Gauge(
            "wattbus_next_gate_seconds", "Market time until a gate", ("gate",), registry=registry
        )

    def committed(self, messages: Sequence[Message], delay_seconds: float | None) -> None:
        if delay_seconds is not None:
            self._delay.labels(self._service).observe(max(0.0, delay_seconds))
        codes: Tally[str] = Tally()
        is_logged = log.isEnabledFor(logging.INFO)
        for message in messages:
            kind = type(message)
            if kind is Answer:
                codes[vars(message)["code"] or "accepted"] += 1
            elif kind is DeadLetter:
                self._dead.labels(self._service).inc()
            if is_logged:
                _log(message)
        for code, count in codes.items():
            self._answers.labels(self._service, code).inc(count)

    def alive(self, market_ms: int, lag: int) -> None:
        self._looped_at = time.monotonic()
        self._lag.labels(self._service).set(lag)
        if self._service == "gateway" and market_ms:
            for gate, closes_ms in next_gates(market_ms, self._rulebook).items():
                self._gates.labels(gate).set((closes_ms - market_ms) / 1000)

    def keep_writing(self, path: Path) -> None:
        def write() -> None:
            while True:
                if not self._looped_at or time.monotonic() - self._looped_at < STUCK_SECONDS:
                    with suppress(OSError):  # A full disk must not stop the market.
                        write_to_textfile(str(path), self._registry)
                time.sleep(WRITE_SECONDS)

        Thread(target=write, daemon=True).start()


def _log(message: Message) -> None:
    """Never its content, which is the participant's secret."""
    if isinstance(message, Answer):
        fields = {"submission": message.key, "code": message.code or "accepted"}
        log.info("answered", extra={"fields": fields})
    elif isinstance(message, Submission):
        fields = {"submission": message.key, "kind": type(message).__name__}
        log.info("passed on", extra={"fields": fields})
