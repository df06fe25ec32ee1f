"""Kafka's record batches, unpacked one at a time and only up to a limit.

A stock consumer unpacks whatever a sender has compressed, which can be a thousand times its size.
The layout is that of "Record Batch" in Kafka's documentation.
"""

import re
import struct
from collections.abc import Iterable, Iterator
from functools import cache

import cramjam
from confluent_kafka import TIMESTAMP_CREATE_TIME, TIMESTAMP_LOG_APPEND_TIME
from confluent_kafka import Message as KafkaRecord

from schemas.messages.people import PERSON_HEADER, PERSON_PATTERN
from streams._primitives import read_varint
from streams.topic import KEPT_BYTES, MAX_MESSAGE_BYTES, MAX_SUBMISSION_BYTES

MAX_UNPACKED_BYTES = MAX_MESSAGE_BYTES

# First offset, length, attributes, last offset's delta, latest time, producer, records.
_HEADER = struct.Struct(">qi9xhi8xqq6xi")
_BEFORE_LENGTH_BYTES = 12
_HEADERS_READ = 20
_CODEC, _APPEND_TIME, _TRANSACTIONAL, _CONTROL = 0x07, 0x08, 0x10, 0x20
_GZIP, _SNAPPY, _LZ4, _ZSTD = 1, 2, 3, 4
_STREAMS = {_GZIP: cramjam.gzip, _LZ4: cramjam.lz4, _ZSTD: cramjam.zstd}
_JAVA_SNAPPY, _JAVA_SNAPPY_HEADER_BYTES = b"\x82SNAPPY\x00", 16


class InboxRecord(KafkaRecord):
    """A record without its key, and with only the header that names a `person`.

    `size` is what it took unpacked. With a `flaw`, the value holds only its first bytes.
    """

    size = 0
    flaw = ""
    person = ""


class Fetched:
    """The whole batches in a broker's reply. `reached` is the offset after those gone through."""

    def __init__(
        self, topic: str, offset: int, data: bytes, aborted: Iterable[tuple[int, int]] = ()
    ) -> None:
        self.reached = offset
        self._topic = topic
        self._data = memoryview(data)
        self._aborted = sorted(aborted, key=lambda transaction: transaction[1])

    def __iter__(self) -> Iterator[InboxRecord]:
        at, aborting = 0, set[int]()
        while at + _HEADER.size <= len(self._data):
            first, length, flags, last, time_ms, producer, count = _HEADER.unpack_from(
                self._data, at
            )
            body, at = at + _HEADER.size, at + _BEFORE_LENGTH_BYTES + length
            if at > len(self._data):
                return
            while self._aborted and self._aborted[0][1] <= first + last:
                aborting.add(self._aborted.pop(0)[0])
            if flags & _CONTROL:
                aborting.discard(producer)
            elif not (flags & _TRANSACTIONAL and producer in aborting):
                whose = TIMESTAMP_LOG_APPEND_TIME if flags & _APPEND_TIME else TIMESTAMP_CREATE_TIME
                offsets = range(first, first + count)
                yield from self._batch(
                    self._data[body:at], flags & _CODEC, offsets, (whose, time_ms)
                )
            self.reached = first + last + 1

    def _batch(
        self, packed: memoryview, codec: int, offsets: range, time: tuple[int, int]
    ) -> Iterator[InboxRecord]:
        try:
            data = _unpack(packed, codec)
        except cramjam.DecompressionError:
            record = self._record(offsets[-1], time, bytes(packed[:KEPT_BYTES]), MAX_UNPACKED_BYTES)
            record.flaw = (
                f"expected a batch that unpacks to at most {MAX_UNPACKED_BYTES:,} bytes; the one "
                f"at offsets {offsets[0]} to {offsets[-1]} does not, and none of it was read"
            )
            yield record
            return
        for offset, (size, start, end, following) in zip(offsets, _values(data), strict=False):
            if offset < self.reached:
                continue
            if end - start <= MAX_SUBMISSION_BYTES:
                record = self._record(offset, time, data[start:end], size)
                if following > end + 1:  # No headers take one byte.
                    record.person = _person(data, end)
                yield record
            else:  # The broker's own limit counts compressed bytes.
                record = self._record(offset, time, data[start : start + KEPT_BYTES], size)
                record.flaw = (
                    f"expected at most {MAX_SUBMISSION_BYTES:,} bytes, got {end - start:,}"
                )
                yield record

    def _record(self, offset: int, time: tuple[int, int], value: bytes, size: int) -> InboxRecord:
        record = InboxRecord(self._topic, 0, offset, value=value, timestamp=time)
        record.size = size
        return record


def _values(data: bytes) -> Iterator[tuple[int, int, int, int]]:
    """Each record's size, where its value starts and ends, and where the next record starts.

    The broker checked the layout.
    """
    following = 0
    while following < len(data):
        size, at = read_varint(data, following)
        following = at + size
        _, at = read_varint(data, at + 1)  # The attributes, then the time's delta.
        _, at = read_varint(data, at)  # The offset's delta.
        key_bytes, at = read_varint(data, at)
        value_bytes, at = read_varint(data, at + max(key_bytes, 0))
        yield size, at, at + max(value_bytes, 0), following


def _person(data: bytes, at: int) -> str:
    """The person whom a record's first headers name. A value that is no name is ignored."""
    count, at = read_varint(data, at)
    for _ in range(min(count, _HEADERS_READ)):
        name_bytes, name_at = read_varint(data, at)
        value_bytes, value_at = read_varint(data, name_at + name_bytes)
        at = value_at + max(value_bytes, 0)
        if data[name_at : name_at + name_bytes] == PERSON_HEADER.encode():
            name = data[value_at:at].decode("latin-1")
            return name if re.fullmatch(PERSON_PATTERN, name) else ""
    return ""


def _unpack(packed: memoryview, codec: int) -> bytes:
    if not codec:
        return bytes(packed)
    room = _room()
    if codec != _SNAPPY:
        return bytes(room[: _STREAMS[codec].decompress_into(packed, room)])
    used = 0
    for block in _snappy_blocks(packed):
        used += cramjam.snappy.decompress_raw_into(block, room[used:])
    return bytes(room[:used])


@cache
def _room() -> memoryview:
    """Unpacking fails when this is full. One thread of a process reads inboxes."""
    return memoryview(bytearray(MAX_UNPACKED_BYTES))


def _snappy_blocks(packed: memoryview) -> Iterator[memoryview]:
    """Java's clients write a header and blocks with their lengths, and librdkafka one block."""
    if packed[: len(_JAVA_SNAPPY)] != _JAVA_SNAPPY:
        yield packed
        return
    at = _JAVA_SNAPPY_HEADER_BYTES
    while at < len(packed):
        start = at + 4
        at = start + int.from_bytes(packed[at:start])
        yield packed[start:at]
