"""Orders from 20 inboxes to their answers in the outboxes, with every service running.

The market is as `wattbus up` runs it: on the real clock, with a broker that asks for passwords
and syncs every record.
The baseline is a transactional loop on the same broker that only copies each record.
"""

import argparse
import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import islice
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from confluent_kafka import TopicPartition

from benchmarks.bare_loop import PATIENCE_SECONDS, bare_loop, percentile
from benchmarks.intraday import RULEBOOK, TRADERS, admit_traders, orders
from infra.market import running_market
from infra.settings import Settings
from schemas.calendar import HOUR
from schemas.messages.base import Answer
from schemas.messages.intraday import PlaceOrder
from streams.bus import Bus
from streams.catalogue import INBOX, outbox
from streams.codec import decode, encode, type_of
from streams.records import payload_of, poll, produce

AT_ONCE = 10**9
CATCH_UP_SECONDS = 20
OPEN_ALL_DAY = 'extends = "moldova"\n[intraday]\nopens = 00:00:00\n'


class FrontDoor:
    """Writes to each trader's inbox, and reads every outbox."""

    def __init__(self, bus: Bus) -> None:
        self._bus, self._producer, self._consumer = bus, bus.producer(), bus.consumer("traders")
        ends = bus.ends(*map(outbox, TRADERS))
        self._consumer.assign([TopicPartition(end.topic, 0, end.offset) for end in ends])

    def delays(self, batch: Sequence[PlaceOrder], per_second: int) -> list[float]:
        """From when each order was due to be sent until its answer was read."""
        sendable = [(self._bus.name(INBOX.of(order.sender)), encode(order)) for order in batch]
        answers, sent, started = [], 0, time.perf_counter()
        while len(answers) < len(batch):
            due = min(len(batch), int((time.perf_counter() - started) * per_second) + 1)
            for inbox, payload in sendable[sent:due]:
                produce(self._producer, inbox, 0, "", payload)
            sent = due
            payloads = map(payload_of, poll(self._consumer, 10_000, 0.001))
            answers += [(each, time.perf_counter()) for each in payloads if type_of(each) is Answer]
            if time.perf_counter() - started > PATIENCE_SECONDS:
                raise TimeoutError(f"still waiting for {len(batch) - len(answers)} answers")
        due_at = {order.submission_id: started + n / per_second for n, order in enumerate(batch)}
        read = [(decode(payload), read_at) for payload, read_at in answers]
        if refused := [answer for answer, _ in read if not answer.accepted]:
            raise ValueError(f"{len(refused)} orders were refused, the first as: {refused[0]}")
        return [read_at - due_at[answer.submission_id] for answer, read_at in read]

    def close(self) -> None:
        self._consumer.close()


def print_row(load: str, measure: str, ours: float, bare: float) -> None:
    print(f"| {load} | {measure} | {ours:,.0f} | {bare:,.0f} | {ours / bare:.2f} |", flush=True)


def orders_for_tomorrow() -> Iterator[PlaceOrder]:
    """For twenty hours whose sessions are open whenever this runs."""
    day = RULEBOOK.day_of(time.time_ns() // 1_000_000 + 24 * HOUR)
    return (each.but(day=day, interval=4 + each.interval % 20) for each in orders(Random(2)))


def settings_in(folder: Path) -> Settings:
    (rules := folder / "rules.toml").write_text(OPEN_ALL_DAY)
    return Settings(data=folder / "data", rules=str(rules))


def main(seconds: int, burst: int) -> None:
    with TemporaryDirectory() as folder, running_market(settings_in(Path(folder))) as market:
        with market.client() as client:
            admit_traders(client)
        stream = orders_for_tomorrow()
        with closing(FrontDoor(market.bus)) as door, bare_loop(market.bus, only_bytes=True) as loop:

            def both(count: int, per_second: int) -> tuple[list[float], list[float]]:
                batch = list(islice(stream, count))
                ours = door.delays(batch, per_second)
                # What nobody waits for must not slow the baseline, and lets a burst pass first.
                time.sleep(CATCH_UP_SECONDS if per_second == AT_ONCE else 2)
                return ours, loop.delays(batch, PlaceOrder, per_second)

            both(3000, AT_ONCE)
            print("| Load | Measure | wattbus | Bare loop | Ratio |\n|---|---|--:|--:|--:|")
            for rate in (5, 100):
                delays = both(rate * seconds, rate)
                for name, percent in (("Median", 50), ("99th percentile", 99)):
                    ours, bare = (1000 * percentile(each, percent) for each in delays)
                    print_row(f"{rate} a second", f"{name}, ms", ours, bare)
            ours, bare = (burst / max(each) for each in both(burst, AT_ONCE))
            print_row(f"{burst:,} at once", "Orders a second", ours, bare)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=20, help="of each steady load")
    parser.add_argument("--burst", type=int, default=20_000, help="orders sent at once")
    main(**vars(parser.parse_args()))
