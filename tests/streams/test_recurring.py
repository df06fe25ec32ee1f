"""The quick writer gives fastavro's bytes, for every message that it takes on."""

from random import Random

import pytest

from schemas.messages.base import Answer, Stamp
from streams import _recurring
from streams._recurring import writer_for
from streams.codec import decode, encode
from tests.streams.avro_values import SCHEMAS, invented


def test_the_bytes_are_those_of_fastavro():
    random, compared = Random(1), set()
    for name, schema in SCHEMAS.items():
        if write := writer_for(schema):
            for expected, held in invented(schema, random, 20):
                assert write(held) == expected, name
            compared.add(name)
    assert compared >= {"PlaceOrder", "Order", "Trade", "Answer", "Receipt", "DepthChange"}


def test_a_series_of_numbers_is_left_to_fastavro():
    assert writer_for(SCHEMAS["MeteredPosition"]) is None


def test_values_stay_right_when_the_memory_of_them_is_cleared(monkeypatch):
    monkeypatch.setattr(_recurring, "_REMEMBERED_VALUES", 3)
    numbers = [*range(10**12, 10**12 + 10)] * 2
    assert [decode(encode(Stamp(number=number))).number for number in numbers] == numbers


@pytest.mark.filterwarnings("ignore:Pydantic serializer")
@pytest.mark.parametrize("wrong", [{"received_ms": 2**63}, {"received_ms": None}, {"code": None}])
def test_a_value_that_does_not_fit_its_field_is_refused(wrong):
    answer = Answer(submission_id="1", sender="A", received_ms=0, accepted=True)
    with pytest.raises((OverflowError, TypeError, ValueError)):
        encode(answer.but(**wrong))
