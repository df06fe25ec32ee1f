"""All of a market's topics in one Avro file, from which any cluster can be filled again.

Records get new offsets when they are restored, so each stage's stored offsets are rewritten
as counts of records.
"""

import os
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import fastavro
from confluent_kafka import Message as KafkaRecord

from infra.provisioning import provision
from schemas.errors import InputError, OperationError
from schemas.messages.base import Offset
from schemas.messages.gateway import RestoredInbox
from streams._batches import InboxRecord
from streams._inboxes import inbox_records
from streams.bus import TIMEOUT_SECONDS, Bus
from streams.catalogue import CHANGELOGS, INBOX, OUTBOX, SHARED
from streams.codec import decode, encode
from streams.records import origin_of, produce
from streams.topic import Topic

FORMAT = "1"
_FORMAT_KEY, _END, _OFFSETS = "wattbus.backup", "", b"offsets/"
_MOST_TIMES = 1_000_000  # What one message can hold. Only a flood leaves more in an inbox.
_SCHEMA = {
    "type": "record",
    "name": "wattbus.BackupRecord",
    "doc": "Topics have no prefix here. The last record has no topic, and counts the others.",
    "fields": [
        {"name": "topic", "type": "string"},
        {"name": "partition", "type": "long"},
        {"name": "key", "type": "bytes"},
        {"name": "value", "type": ["null", "bytes"]},
        {"name": "origin", "type": ["null", "bytes"]},
    ],
}

Row = dict[str, Any]


def back_up(bus: Bus, path: Path) -> int:
    """The file appears only if nothing was written meanwhile, so it holds one instant."""
    topics = _topics(bus)
    if not topics:
        raise InputError(f"there is no market under the prefix {bus.prefix} at {bus.address}")
    ends = bus.ends(*topics)
    unfinished = path.with_name(f"{path.name}.part")
    written = Counter[str]()
    try:
        with open(unfinished, "wb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            rows = _counted(_rows(bus, ends), written)
            fastavro.writer(file, _SCHEMA, rows, codec="deflate", metadata={_FORMAT_KEY: FORMAT})
            file.flush()
            os.fsync(file.fileno())
        if _topics(bus) != topics or bus.ends(*topics) != ends:
            raise OperationError(
                "the market moved during the backup; stop its services, keep the broker up, "
                "and try again"
            )
        unfinished.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    finally:
        unfinished.unlink(missing_ok=True)
    return written.total()


def restore(bus: Bus, path: Path) -> int:
    """Fill an empty market from a backup. The whole file is checked before anything is written."""
    found = Counter(row["topic"] for row in _read(path))
    topics = [_topic(name) for name in found]
    if (existing := _topics(bus)) and any(end.offset for end in bus.ends(*existing)):
        raise InputError(f"expected no records under the prefix {bus.prefix} at {bus.address}")
    provision(bus)
    mailboxes = {name.partition(".")[2] for name in found if name.startswith(("inbox.", "outbox."))}
    bus.create({*topics, *(box.of(code) for code in mailboxes for box in (INBOX, OUTBOX))})
    producer, changelogs = bus.producer(), {topic.name for topic in CHANGELOGS.values()}
    for row in _read(path):
        if row["topic"] in changelogs and row["key"].startswith(_OFFSETS):
            stored = _offset(row["value"])
            row |= _offset_row(stored.but(topic=f"{bus.prefix}.{stored.topic}"))
        place = f"{bus.prefix}.{row['topic']}", row["partition"]
        produce(producer, *place, row["key"], row["value"], row["origin"])
    if left := producer.flush(10 * TIMEOUT_SECONDS):
        raise OperationError(f"the broker at {bus.address} did not take {left} records")
    return found.total()


def _topics(bus: Bus) -> list[Topic]:
    return [_topic(name.removeprefix(f"{bus.prefix}.")) for name in sorted(bus.existing_topics())]


def _topic(name: str) -> Topic:
    code = name.partition(".")[2]
    for topic in (*SHARED, INBOX.of(code), OUTBOX.of(code)):
        if topic.name == name:
            return topic
    raise InputError(f"this release has no topic {name!r}")


def _rows(bus: Bus, ends: list[Offset]) -> Iterator[Row]:
    """Every record to back up.

    The changelogs come last, when it is known how many records lay before each offset.
    """
    changelogs, stem = {bus.name(topic) for topic in CHANGELOGS.values()}, f"{bus.prefix}."
    state: dict[tuple[str, int, bytes], bytes | None] = {}
    for record in bus.records(end for end in ends if end.topic in changelogs):
        state[record.topic() or "", record.partition() or 0, record.key() or b""] = record.value()
    stored = (_offset(value) for (_, _, key), value in state.items() if key.startswith(_OFFSETS))
    limits = {(each.topic, each.partition): each.offset for each in stored}
    done: Counter[tuple[str, int]] = Counter()
    unread: defaultdict[str, list[KafkaRecord]] = defaultdict(list)
    for record in _records(bus, [end for end in ends if end.topic not in changelogs]):
        topic, partition = place = record.topic() or "", record.partition() or 0
        if (record.offset() or 0) < limits.get(place, 0):
            done[place] += 1
        elif isinstance(record, InboxRecord):
            unread[topic].append(KafkaRecord(offset=record.offset(), timestamp=record.timestamp()))
        yield _row(
            topic.removeprefix(stem), partition, record.key(), record.value(), origin_of(record)
        )
    _keep_append_times(bus, state, unread, done)
    for (topic, partition, key), value in state.items():
        row = _row(topic.removeprefix(stem), partition, key, value)
        if key.startswith(_OFFSETS):
            old = _offset(value)
            count = done[old.topic, old.partition]
            row |= _offset_row(old.but(topic=old.topic.removeprefix(stem), offset=count))
        if value is not None:
            yield row


def _records(bus: Bus, ends: list[Offset]) -> Iterator[KafkaRecord]:
    """Of a record that is too large for the gateway, only its first bytes."""
    inboxes = [end for end in ends if end.topic.startswith(bus.name(INBOX.of("")))]
    yield from bus.records(end for end in ends if end not in inboxes)
    yield from inbox_records(bus, inboxes)


def _keep_append_times(
    bus: Bus,
    state: dict[tuple[str, int, bytes], bytes | None],
    unread: Mapping[str, list[KafkaRecord]],
    done: Counter[tuple[str, int]],
) -> None:
    """Submissions that wait in an inbox keep their times, in a table of the gateway's."""
    for code in bus.inbox_owners():
        topic = bus.name(INBOX.of(code))
        place = bus.name(CHANGELOGS["gateway"]), 0, f"restored/{code}".encode()
        payload = state.pop(place, None)
        former = decode(payload) if payload else None
        times = tuple(
            (isinstance(former, RestoredInbox) and former.time_of(record.offset() or 0))
            or record.timestamp()[1]
            for record in unread.get(topic, ())[:_MOST_TIMES]
        )
        if times:
            state[place] = encode(RestoredInbox(first_offset=done[topic, 0], appended_ms=times))


def _row(
    topic: str, partition: int, key: bytes | None, value: bytes | None, origin: bytes | None = None
) -> Row:
    return {
        "topic": topic,
        "partition": partition,
        "key": key or b"",
        "value": value,
        "origin": origin,
    }


def _offset(payload: bytes | None) -> Offset:
    offset = decode(payload or b"")
    assert isinstance(offset, Offset)
    return offset


def _offset_row(offset: Offset) -> Row:
    return {"key": _OFFSETS + offset.topic.encode(), "value": encode(offset)}


def _counted(rows: Iterator[Row], written: Counter[str]) -> Iterator[Row]:
    for row in rows:
        written[row["topic"]] += 1
        yield row
    yield _row(_END, written.total(), None, None)


def _read(path: Path) -> Iterator[Row]:
    try:
        with path.open("rb") as file:
            reader: Any = fastavro.reader(file)
            if (version := reader.metadata.get(_FORMAT_KEY)) != FORMAT:
                raise ValueError(f"expected format {FORMAT}, got {version}")
            for count, row in enumerate(reader):
                if row["topic"] == _END and row["partition"] == count:
                    return
                yield row
            raise ValueError("its end is missing")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except Exception as error:  # fastavro has no one type for damaged input.
        raise InputError(f"{path}: not a whole wattbus backup: {error}") from None
