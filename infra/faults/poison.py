"""Records that no stage should act on."""

from collections.abc import Iterator
from typing import Any

from confluent_kafka import Producer

from schemas.messages.base import Tick
from schemas.messages.terms import MARKET_OPERATOR
from streams._inboxes import inbox_records
from streams.bus import TIMEOUT_SECONDS, Bus
from streams.catalogue import INBOX, INPUTS
from streams.codec import encode
from streams.records import origin_of, payload_of, produce
from streams.topic import MAX_MESSAGE_BYTES, MAX_SUBMISSION_BYTES, Topic

_CODECS = ("gzip", "zstd")

Record = tuple[int, bytes, bytes | None]
"""A partition, a payload, and its writer's stamp."""


def poison(bus: Bus) -> int:
    """Write each kind to every stage's input, and to an inbox. Returns how many were written."""
    producer, count = bus.producer(), 0
    for topic in (*INPUTS.values(), INBOX.of(MARKET_OPERATOR)):
        for partition, payload, origin in _records(bus, topic):
            produce(producer, bus.name(topic), partition, "", payload, origin)
            count += 1
    # A header's name that is not UTF-8, as a client in C can write it.
    latin_1: Any = [("référence".encode("latin-1"), b"1")]
    for topic in (*INPUTS.values(), inbox := INBOX.of(MARKET_OPERATOR)):
        producer.produce(bus.name(topic), b"", None, 0, headers=latin_1)
        count += 1
    producer.flush(10 * TIMEOUT_SECONDS)
    for codec in _CODECS:
        _write_compressed(bus, inbox, codec)
    return count + len(_CODECS)


def _write_compressed(bus: Bus, topic: Topic, codec: str) -> None:
    """A few kilobytes that unpack to more than any message may have."""
    size = MAX_MESSAGE_BYTES + 1
    config = {"compression.type": codec, "message.max.bytes": 2 * size, "enable.idempotence": True}
    producer = Producer(bus._config | config)
    producer.produce(bus.name(topic), bytes(size), None, 0)
    producer.flush(10 * TIMEOUT_SECONDS)


def _records(bus: Bus, topic: Topic) -> Iterator[Record]:
    ends = bus.ends(topic)
    records = bus.records(ends) if topic in INPUTS.values() else inbox_records(bus, ends)
    genuine = [(r.partition() or 0, payload_of(r), origin_of(r)) for r in records if len(r)]
    partition, payload, _ = genuine[-1] if genuine else (0, encode(Tick(at_ms=0)), None)
    yield partition, payload[:-1], None  # Truncated.
    yield partition, b"\0\0\0\0\1" + payload[5:], None  # Of an unknown schema.
    if topic in INPUTS.values():  # The broker itself refuses an oversized submission.
        yield partition, payload + bytes(MAX_SUBMISSION_BYTES), None
        # The estimator stamps nothing, so a copy of an estimate is read like the original.
        stamped = [record for record in genuine if record[2]]
        yield from stamped[:1] + stamped[-1:]  # Late, and repeated.
