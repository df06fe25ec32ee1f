import json
from datetime import date
from io import BytesIO

import fastavro
import pytest
from hypothesis import given
from hypothesis import strategies as st

from schemas.avro import FOLDER
from schemas.messages.aggregation import MeteredPosition
from schemas.messages.day_ahead import DayAheadOffer, StepOrder
from schemas.messages.intraday import PlaceOrder
from streams.codec import InvalidFieldError, UnreadableError, decode, encode
from tests.scene import DAY

ORDER = {
    "submission_id": "1",
    "order_id": "a",
    "day": DAY,
    "interval": 3,
    "side": "buy",
    "price_cents": 150_000,
    "power_kw": 2_500,
}


def stock_encoding(name, record):
    """What a client in any language would make from the published file."""
    schema = json.loads(max(FOLDER.glob(f"{name}.v*.avsc")).read_text())
    buffer = BytesIO()
    fastavro.schemaless_writer(buffer, schema, record)
    return b"\x00" + schema["schemaId"].to_bytes(4, "big") + buffer.getvalue()


def test_the_wire_is_avro_with_confluent_framing():
    assert encode(PlaceOrder(**ORDER)) == stock_encoding("PlaceOrder", ORDER)
    assert decode(stock_encoding("PlaceOrder", ORDER)) == PlaceOrder(**ORDER)


def test_a_missing_reading_stays_apart_from_zero():
    position = MeteredPosition(party="A", day=DAY, energy_wh=(0, None, -5))
    assert decode(encode(position)).energy_wh == (0, None, -5)


@pytest.mark.parametrize(
    ("payload", "words"),
    [
        (b"", "expected a zero byte"),
        (b'{"json": true}', "expected a zero byte"),
        (b"\x00\x00\x00\x00\x07abc", "no schema has the id 7"),
        (stock_encoding("PlaceOrder", ORDER)[:-4], "truncated PlaceOrder: .* end before its"),
        (stock_encoding("PlaceOrder", ORDER)[:5] + b"\2\xff", "ends at byte 7 is not UTF-8"),
        (stock_encoding("PlaceOrder", ORDER | {"day": 2**31 - 1}) + b"x", "do not fit its schema"),
        (stock_encoding("PlaceOrder", ORDER) + b"xy", "2 bytes follow"),
    ],
)
def test_what_cannot_be_read_says_why(payload, words):
    with pytest.raises(UnreadableError, match=words):
        decode(payload)


def test_a_field_outside_its_limits_is_named_with_its_value():
    with pytest.raises(InvalidFieldError, match=r"power_kw, value -1: .*greater than 0"):
        decode(stock_encoding("PlaceOrder", ORDER | {"power_kw": -1}))


@pytest.mark.parametrize("number", [2**31 - 1, -(2**31), 1_750_118_400])
def test_a_day_beyond_the_calendar_is_a_wrong_field_and_not_damage(number):
    with pytest.raises(InvalidFieldError, match=f"^day, value {number}: .* days since 1970$"):
        decode(stock_encoding("PlaceOrder", ORDER | {"day": number}))


def test_an_impossible_day_is_found_inside_a_series():
    basket = {"submission_id": "b", "orders": [ORDER, ORDER | {"day": 3_000_000}]}
    with pytest.raises(InvalidFieldError) as refusal:
        decode(stock_encoding("PlaceBasket", basket))
    assert refusal.value.field == "orders.1.day"


@given(st.integers(5, 25), st.binary(min_size=1, max_size=12))
def test_damage_gives_a_message_or_the_codecs_own_error(position, noise):
    sound = stock_encoding("PlaceOrder", ORDER)
    try:
        message = decode(sound[:position] + noise + sound[position + len(noise) :])
    except UnreadableError:
        return
    assert isinstance(message, PlaceOrder)


def test_a_long_series_of_bad_items_is_refused_at_its_first():
    bad = StepOrder.model_construct(order_id="a", interval=1, price_cents=1, power_kw=0)
    offer = DayAheadOffer(submission_id="x", day=date(2025, 6, 17), side="buy")
    with pytest.raises(InvalidFieldError, match=r"steps\.0\.power_kw") as caught:
        decode(encode(offer.but(steps=(bad,) * 1000)))
    assert caught.value.__context__.error_count() == 1
