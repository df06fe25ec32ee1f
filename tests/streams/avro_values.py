"""Invented values for any of our Avro schemas."""

from datetime import date
from io import BytesIO
from types import SimpleNamespace

import fastavro

from schemas.avro import published

SCHEMAS = {name: versions[-1] for name, versions in published().items()}
NUMBERS = [0, 1, -1, 63, 64, -64, -65, 2**31, 2**63 - 1, -(2**63)]


def _invent(schema, random, named):
    """One value of a type, as fastavro takes it and as a message holds it."""
    if isinstance(schema, list):
        return _invent(random.choice(schema), random, named)
    if isinstance(schema, str):
        if schema in named:
            return _invent(named[schema], random, named)
        choices = {
            "null": [None],
            "boolean": [False, True],
            "long": [*NUMBERS, random.getrandbits(random.randrange(1, 63))],
            "string": ["", "a", "Chișinău ⚡", "x" * random.randrange(300)],
            "bytes": [b"", random.randbytes(200)],
        }
        return (random.choice(choices[schema]),) * 2
    if schema["type"] == "array":
        items = [_invent(schema["items"], random, named) for _ in range(random.choice([0, 1, 3]))]
        return [plain for plain, _ in items], tuple(held for _, held in items)
    if schema["type"] == "record":
        fields = {each["name"]: _invent(each["type"], random, named) for each in schema["fields"]}
        held = SimpleNamespace(**{name: both[1] for name, both in reversed(fields.items())})
        return {name: both[0] for name, both in fields.items()}, held
    if schema["type"] == "enum":
        return (random.choice(schema["symbols"]),) * 2
    return (date.fromordinal(random.randrange(600_000, 800_000)),) * 2


def invented(schema, random, count):
    """Records of a schema, each as fastavro's bytes and as a message would hold it."""
    parsed = fastavro.parse_schema(schema, named := {})
    named = {full.rpartition(".")[2]: each for full, each in named.items()} | named
    for _ in range(count):
        plain, held = _invent(schema, random, named)
        fastavro.schemaless_writer(written := BytesIO(), parsed, plain)
        yield written.getvalue(), held
