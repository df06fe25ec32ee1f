"""Batches that aiokafka's producer code wrote, read as the gateway reads them."""

import struct

import pytest
from aiokafka.record.default_records import DefaultRecordBatchBuilder

from streams._batches import Fetched

CODECS = {"none": 0, "gzip": 1, "snappy": 2, "lz4": 3, "zstd": 4}
ATTRIBUTES_AT, CONTROL = 21, 0x20


def batch(first, *values, codec="none", producer=-1, flags=0, key=None, headers=()):
    transactional = int(producer >= 0)
    builder = DefaultRecordBatchBuilder(2, CODECS[codec], transactional, producer, 0, 0, 10**9)
    for number, value in enumerate(values):
        builder.append(number, 1_750_000_000_000, key, value, list(headers))
    data = builder.build()
    struct.pack_into(">q", data, 0, first)
    data[ATTRIBUTES_AT + 1] |= flags
    return bytes(data)


def read(data, offset=0, aborted=()):
    fetched = Fetched("inbox", offset, data, aborted)
    return [(record.offset(), record.value()) for record in fetched], fetched.reached


@pytest.mark.parametrize("codec", CODECS)
def test_every_codec_gives_the_values_without_keys_and_headers(codec):
    long = b"0123456789" * 10_000  # Several of snappy's blocks.
    data = batch(5, b"a", None, long, codec=codec, key=b"\xff", headers=[("name", b"\xe9")])
    assert read(data, 5) == ([(5, b"a"), (6, b""), (7, long)], 8)


def test_reading_starts_inside_a_batch_and_ends_before_one_that_is_cut_off():
    data = batch(0, b"a", b"b") + batch(2, b"c") + batch(3, b"d")[:-1]
    assert read(data, 1) == ([(1, b"b"), (2, b"c")], 3)


@pytest.mark.parametrize("codec", ["gzip", "snappy", "lz4", "zstd"])
def test_a_batch_that_unpacks_to_too_much_is_one_flawed_record_and_the_next_is_read(codec):
    data = batch(0, *[bytes(3_000_000)] * 6, codec=codec) + batch(6, b"next")

    flawed, following = Fetched("inbox", 0, data)

    assert (flawed.offset(), len(flawed.value()) <= 10_000) == (5, True)
    assert "at most 16,000,000 bytes; the one at offsets 0 to 5" in flawed.flaw
    assert (following.value(), following.flaw) == (b"next", "")


def test_an_oversized_record_does_not_take_its_neighbours_with_it():
    large, small = Fetched("inbox", 0, batch(0, bytes(4_000_001), b"small", codec="gzip"))
    assert (large.flaw, len(large.value())) == (
        "expected at most 4,000,000 bytes, got 4,000,001",
        10_000,
    )
    assert small.value() == b"small"


def test_aborted_transactions_and_markers_are_left_out():
    data = (
        batch(0, b"aborted", producer=7)
        + batch(1, b"another's", producer=8)
        + batch(2, b"marker", producer=7, flags=CONTROL)
        + batch(3, b"committed", producer=7)
        + batch(4, b"marker", producer=7, flags=CONTROL)
    )
    assert read(data, aborted=[(7, 0)]) == ([(1, b"another's"), (3, b"committed")], 5)
