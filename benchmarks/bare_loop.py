"""The baseline for every stage: a transactional loop that decodes, encodes and copies.

It has the runner's clients and batch size, and commits its offset to a changelog with each batch.
`Stopwatch` times it, or a real stage, from one topic to another.
"""

import os
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from itertools import cycle, islice
from pathlib import Path
from tempfile import TemporaryDirectory

from confluent_kafka import OFFSET_BEGINNING, Producer, TopicPartition

from infra.processes import spawn, stop_all
from infra.service import bus_of
from infra.settings import Settings
from schemas.messages.base import Message, Offset, Tick
from streams.bus import Bus
from streams.catalogue.entry import compacted, journal
from streams.codec import decode, encode, type_of
from streams.records import payload_of, poll, produce
from streams.runner import BATCH
from streams.topic import Topic

PATIENCE_SECONDS = 120


def copy(
    bus: Bus,
    name: str,
    source: str,
    sink: str,
    changelog: str,
    copies: int = 0,
    partitions: int = 1,
) -> None:
    """Further `copies` of each message, not encoded again, go round the changelog's partitions."""
    places = cycle(range(partitions))
    producer, consumer = bus.producer(name), bus.consumer(name)
    producer.init_transactions()
    consumer.assign([TopicPartition(source, 0, OFFSET_BEGINNING)])
    while True:
        if batch := poll(consumer, BATCH, 0.1):
            producer.begin_transaction()
            for record in batch:
                message = decode(payload_of(record))
                key, payload = message.key, encode(message)
                produce(producer, sink, 0, key, payload)
                for place in islice(places, copies) if copies else ():
                    produce(producer, changelog, place, key, payload)
            after = Offset(topic=source, partition=0, offset=batch[-1].offset() + 1)
            produce(producer, changelog, 0, source, encode(after))
            producer.commit_transaction()


def copy_bytes(bus: Bus, name: str, source: str, sink: str) -> None:
    """The least that a transactional loop can do: it reads no record, and keeps no offset."""
    settings = {"transactional.id": name, "linger.ms": 0, "delivery.report.only.error": True}
    producer, consumer = Producer(bus._config | settings), bus.consumer(name)
    producer.init_transactions()
    consumer.assign([TopicPartition(source, 0, OFFSET_BEGINNING)])
    while True:
        if batch := poll(consumer, BATCH, 0.1):
            producer.begin_transaction()
            for record in batch:
                producer.produce(sink, record.value(), partition=0)
            producer.commit_transaction()


class Stopwatch:
    """Writes to `source`, and reads `sink` as a participant would: committed records only."""

    def __init__(self, bus: Bus, source: Topic, sink: Topic, *, is_new: bool = False) -> None:
        self._source = bus.name(source)
        self._producer = bus.producer()
        self._consumer = bus.consumer("stopwatch")
        offset = OFFSET_BEGINNING if is_new else bus.ends(sink)[0].offset
        self._consumer.assign([TopicPartition(bus.name(sink), 0, offset)])

    def seconds(self, messages: Sequence[Message], awaited: type[Message], count: int = 1) -> float:
        """From sending the first message until `count` of the awaited kind have been read.

        One message gives a latency, and many give a rate. They are encoded before the start.
        """
        payloads = [encode(message) for message in messages]
        started = time.perf_counter()
        for payload in payloads:
            produce(self._producer, self._source, 0, "", payload)
        while count > 0:
            batch = poll(self._consumer, 10_000, 1.0)
            count -= sum(type_of(payload_of(record)) is awaited for record in batch)
            self._producer.poll(0)
            if time.perf_counter() - started > PATIENCE_SECONDS:
                raise TimeoutError(f"still waiting for {count} of {awaited.__name__}")
        return time.perf_counter() - started

    def delays(
        self, messages: Sequence[Message], awaited: type[Message], per_second: int
    ) -> list[float]:
        """At a steady rate, from when each was due to be sent until its answer was read."""
        payloads, delays, sent = [encode(message) for message in messages], [], 0
        started = time.perf_counter()
        while len(delays) < len(payloads):
            due = min(len(payloads), int((time.perf_counter() - started) * per_second) + 1)
            for payload in payloads[sent:due]:
                produce(self._producer, self._source, 0, "", payload)
            sent = due
            for record in poll(self._consumer, 10_000, 0.001):
                if type_of(payload_of(record)) is awaited:
                    delays.append(time.perf_counter() - started - len(delays) / per_second)
            if time.perf_counter() - started > PATIENCE_SECONDS:
                raise TimeoutError(f"still waiting for {awaited.__name__}")
        return delays

    def close(self) -> None:
        self._consumer.close()


@contextmanager
def bare_loop(
    bus: Bus, hops: int = 1, records: int = 1, partitions: int = 2, *, only_bytes: bool = False
) -> Iterator[Stopwatch]:
    """A row of loops, each in a process of its own. Two match the gateway and a stage.

    Each writes so many `records` a message, and its transactions span so many `partitions`.
    """
    names = [f"bare-{hop}-of-{hops}-{records}" for hop in range(hops + 1)]
    topics = [journal(name, (), "", name, name) for name in names]
    changelogs = [compacted(f"{name}.state", (), "", name, name) for name in names[:-1]]
    bus.create([*topics, *(replace(each, partitions=partitions - 1) for each in changelogs)])
    root, processes = Path(__file__).parents[1], []
    login = bus.login
    reaching = Settings(
        kafka=bus.address,
        prefix=bus.prefix,
        kafka_user=login.user,
        kafka_password=login.password,
        kafka_mechanism=login.mechanism,
    )
    environment = os.environ | reaching.environment()
    stopwatch = Stopwatch(bus, topics[0], topics[-1], is_new=True)
    with TemporaryDirectory() as logs, closing(stopwatch):
        try:
            for hop, changelog in enumerate(changelogs):
                places = map(bus.name, (topics[hop], topics[hop + 1], changelog))
                width = ["only-bytes"] if only_bytes else [str(records - 1), str(partitions - 1)]
                command = [sys.executable, "-m", __name__, names[hop], *places, *width]
                processes.append(spawn(command, log=Path(logs) / "log", cwd=root, env=environment))
            stopwatch.seconds([Tick(at_ms=0)], Tick)
            yield stopwatch
        finally:
            stop_all(processes, 0)


def percentile(seconds: Sequence[float], percent: int) -> float:
    """By nearest rank."""
    return sorted(seconds)[-(-len(seconds) * percent // 100) - 1]


if __name__ == "__main__":
    if sys.argv[5] == "only-bytes":
        copy_bytes(bus_of(Settings()), *sys.argv[1:4])
    else:
        copy(bus_of(Settings()), *sys.argv[1:5], *map(int, sys.argv[5:]))
