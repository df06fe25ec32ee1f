"""Taking records from a consumer, and giving them to a producer."""

import logging
from collections.abc import Iterable, Iterator

from confluent_kafka import Consumer, KafkaError, KafkaException, Producer
from confluent_kafka import Message as KafkaRecord

_ORIGIN = "origin"

log = logging.getLogger(__name__)


def poll(consumer: Consumer, most: int, seconds: float) -> list[KafkaRecord]:
    """Wait for one record, then take those that are already there. Ends count as records."""
    first = consumer.poll(seconds)
    if first is None:
        return []
    batch = []
    for record in (first, *consumer.consume(most - 1, 0)):
        error = record.error()
        if error is None or error.code() == KafkaError._PARTITION_EOF:
            batch.append(record)
        elif error.fatal() or error.code() == KafkaError._FATAL:
            raise KafkaException(error)
        else:
            log.warning("%s", error.str())
    return batch


def in_portions(records: Iterable[KafkaRecord], most_bytes: int) -> Iterator[list[KafkaRecord]]:
    """Decoded messages take some fifty times their size, so a large batch is taken in parts."""
    portion, size = list[KafkaRecord](), 0
    for record in records:
        portion.append(record)
        if (size := size + len(record)) >= most_bytes:
            yield portion
            portion, size = [], 0
    if portion:
        yield portion


def payload_of(record: KafkaRecord) -> bytes:
    return record.value() or b""


def origin_of(record: KafkaRecord) -> bytes | None:
    """A stage stamps what it writes to another's input with its partition and a rising number."""
    try:
        stamp = dict(record.headers() or ()).get(_ORIGIN)
    except (UnicodeDecodeError, SystemError):  # A header's name is not UTF-8, so no stage wrote it.
        return None
    return stamp if isinstance(stamp, bytes) else None


def writer_of(record: KafkaRecord) -> str:
    """The stage that stamped it, if one did."""
    return (origin_of(record) or b"").partition(b".")[0].decode(errors="replace")


def produce(
    producer: Producer,
    topic: str,
    partition: int,
    key: str | bytes,
    value: bytes | None,
    origin: bytes | None = None,
) -> None:
    """Queue a record, waiting while the client's queue is full."""
    while True:
        try:
            if origin:
                return producer.produce(
                    topic, value, key or None, partition, headers={_ORIGIN: origin}
                )
            return producer.produce(topic, value, key or None, partition)
        except BufferError:
            producer.poll(0.05)
