"""The quick reader gives fastavro's and pydantic's message, or leaves the bytes to them."""

from datetime import date
from random import Random

import pytest

from schemas.messages import MESSAGES
from schemas.messages.base import Answer, OrderFill, OrderOutcome
from schemas.messages.intraday import PlaceOrder
from streams._short_records import reader_for
from streams.codec import HEADER_BYTES, UnreadableError, _decode_with_fastavro, decode, encode
from tests.streams.avro_values import SCHEMAS, invented

ORDER = PlaceOrder(
    submission_id="Chișinău " * 9,
    order_id="7",
    day=date(2025, 6, 17),
    interval=9,
    side="sell",
    price_cents=-150_000,
    power_kw=500,
    expires_ms=1_750_000_000_000,
)
FILL = OrderFill(trade_id="ID-1", price_cents=150_000, power_kw=100)
ANSWER = Answer(
    submission_id="7",
    sender="ALPHA",
    received_ms=1_750_000_000_000,
    accepted=True,
    orders=[OrderOutcome(order_id="7", outcome="resting", open_kw=300, fills=[FILL, FILL])],
)


def outcome(read, payload):
    """A message's text shows its values' types too, such as a member of an enum."""
    try:
        return repr(read(payload))
    except UnreadableError as error:
        return type(error), str(error)


@pytest.mark.parametrize("message", [ORDER, ANSWER])
def test_it_reads_an_order_and_its_answer_by_itself(message):
    payload = encode(message)
    assert reader_for(type(message))(payload, HEADER_BYTES) == (message, len(payload))


def test_invented_records_of_every_kind_are_read_or_refused_alike():
    random, outcomes = Random(1), set()
    for name, schema in SCHEMAS.items():
        if reader_for(MESSAGES[name]):
            for body, _ in invented(schema, random, 20):
                payload = b"\0" + schema["schemaId"].to_bytes(4) + body
                expected = outcome(_decode_with_fastavro, payload)
                assert outcome(decode, payload) == expected, name
                outcomes.add((name, isinstance(expected, str)))
    assert outcomes >= {("Trade", True), ("Order", True), ("Receipt", True), ("PlaceOrder", False)}


@pytest.mark.parametrize("message", [ORDER, ANSWER])
def test_damaged_records_are_read_or_refused_alike(message):
    payload = encode(message)
    for at in range(HEADER_BYTES, len(payload) + 1):
        damages = (b"\0", b"\1", b"\2", b"\3", b"\x7f", b"\x80", b"\xff", b"\xff" * 10, b"")
        changed = [payload[:at] + damage + payload[at + 1 :] for damage in damages]
        for damaged in (payload[:at], *changed):
            assert outcome(decode, damaged) == outcome(_decode_with_fastavro, damaged), damaged


def test_an_array_in_blocks_that_state_their_size_is_read():
    """Java's blocking encoder writes a negative count, and then the block's size in bytes."""
    one = ANSWER.but(orders=(ANSWER.orders[0].but(fills=()),))
    start, payload = len(encode(one.but(orders=()))) - 1, encode(one)
    item = payload[start + 1 : -1]
    assert decode(payload[:start] + bytes([1, 2 * len(item)]) + item + b"\0") == one
