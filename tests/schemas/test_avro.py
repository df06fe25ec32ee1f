import json
import zlib
from itertools import pairwise
from pathlib import Path

import pytest
from fastavro.schema import parse_schema, to_parsing_canonical_form

from schemas.avro import FOLDER, published
from schemas.avro.compatibility import breaks
from schemas.avro.generate import schema_of
from schemas.avro.subjects import bundle
from schemas.messages import MESSAGES
from streams.catalogue import INBOX, OUTBOX, SHARED

RELEASED = Path(__file__).parents[1] / "fixtures" / "released-schemas.txt"


@pytest.mark.parametrize("name", MESSAGES)
def test_the_published_schema_is_the_messages_own(name):
    """If not: python -m schemas.avro.generate."""
    assert published()[name][-1] == schema_of(MESSAGES[name])


def test_every_published_schema_has_a_message_and_an_id_of_its_own():
    ids = [schema["schemaId"] for versions in published().values() for schema in versions]
    assert len(set(ids)) == len(ids)
    assert published().keys() == MESSAGES.keys()


def test_no_two_messages_share_a_name():
    """The name picks the schema, so one of the two could not be written."""
    listed = {kind for topic in (*SHARED, INBOX, OUTBOX) for kind in topic.messages}
    assert [kind for kind in listed if MESSAGES[kind.__name__] is not kind] == []


def test_every_version_is_compatible_with_the_one_before():
    pairs = (pair for versions in published().values() for pair in pairwise(versions))
    assert [problem for old, new in pairs for problem in breaks(old, new)] == []


def test_no_released_schema_is_rewritten_or_removed():
    """An id is a checksum of its schema's shape. At a release, append the new ones."""
    now = {
        f"{name} {zlib.crc32(to_parsing_canonical_form(schema).encode()) & 0x7FFF_FFFF}"
        for name, versions in published().items()
        for schema in versions
    }
    assert set(RELEASED.read_text().splitlines()) - now == set()


def definitions(schema):
    """Every record and enum that a schema defines, without the words meant for people."""
    if isinstance(schema, list):
        for each in schema:
            yield from definitions(each)
    elif isinstance(schema, dict):
        if schema.get("type") in ("record", "enum"):
            members = schema.get("symbols") or [field["name"] for field in schema["fields"]]
            yield schema["name"], (schema.get("schemaId"), tuple(members))
        yield from definitions([schema.get(key) for key in ("fields", "type", "items")])


def test_the_avsc_files_define_each_name_in_only_one_way():
    """Java's code generator stops with "Can't redefine" otherwise."""
    found = set(definitions([json.loads(path.read_bytes()) for path in FOLDER.rglob("*.avsc")]))
    assert len(dict(found)) == len(found) > len(MESSAGES)


def test_the_bundle_defines_every_message_once():
    names = [name for name, _ in definitions(bundle())]
    assert len(set(names)) == len(names) and set(names) >= MESSAGES.keys()
    assert parse_schema(bundle())


SIDE = {"type": "enum", "name": "Side", "symbols": ["buy", "sell"]}


@pytest.mark.parametrize(
    ("fields", "problem"),
    [
        ([("side", SIDE | {"symbols": ["buy", "sell", "swap"]}), ("note", "string", "")], None),
        ([], "Order.side is gone"),
        ([("side", "string")], "Order.side changes its type"),
        ([("side", SIDE | {"symbols": ["sell", "buy"]})], "Order.side loses or reorders symbols"),
        ([("side", SIDE), ("note", "string")], "Order.note is new, and has no default"),
    ],
)
def test_an_incompatible_change_is_named(fields, problem):
    old, new = (
        {
            "type": "record",
            "name": "Order",
            "fields": [
                dict(zip(("name", "type", "default"), field, strict=False)) for field in each
            ],
        }
        for each in ([("side", SIDE)], fields)
    )
    assert next(breaks(old, new), None) == problem
