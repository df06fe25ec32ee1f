"""The quick writer gives fastavro's bytes, for every message that it takes on."""

from datetime import date
from io import BytesIO
from random import Random
from types import SimpleNamespace

import fastavro
import pytest

from schemas.avro import published
from schemas.messages.base import Answer, Stamp
from streams import _recurring
from streams._recurring import writer_for
from streams.codec import decode, encode

SCHEMAS = {name: versions[-1] for name, versions in published().items()}
NUMBERS = [0, 1, -1, 63, 64, -64, -65, 2**31, 2**63 - 1, -(2**63)]


def invent(schema, random, named):
    """One value of a type, as fastavro takes it and as a message holds it."""
    if isinstance(schema, list):
        return invent(random.choice(schema), random, named)
    if isinstance(schema, str):
        if schema in named:
            return invent(named[schema], random, named)
        choices = {
            "null": [None],
            "boolean": [False, True],
            "long": [*NUMBERS, random.getrandbits(random.randrange(1, 63))],
            "string": ["", "a", "Chișinău ⚡", "x" * random.randrange(300)],
            "bytes": [b"", random.randbytes(200)],
        }
        return (random.choice(choices[schema]),) * 2
    if schema["type"] == "array":
        items = [invent(schema["items"], random, named) for _ in range(random.choice([0, 1, 3]))]
        return [plain for plain, _ in items], tuple(held for _, held in items)
    if schema["type"] == "record":
        fields = {each["name"]: invent(each["type"], random, named) for each in schema["fields"]}
        held = SimpleNamespace(**{name: both[1] for name, both in reversed(fields.items())})
        return {name: both[0] for name, both in fields.items()}, held
    if schema["type"] == "enum":
        return (random.choice(schema["symbols"]),) * 2
    return (date.fromordinal(random.randrange(600_000, 800_000)),) * 2


def test_the_bytes_are_those_of_fastavro():
    random, compared = Random(1), set()
    for name, schema in SCHEMAS.items():
        if write := writer_for(schema):
            parsed = fastavro.parse_schema(schema, named := {})
            named = {full.rpartition(".")[2]: each for full, each in named.items()} | named
            for _ in range(20):
                plain, held = invent(schema, random, named)
                fastavro.schemaless_writer(expected := BytesIO(), parsed, plain)
                assert write(held) == expected.getvalue(), name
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
