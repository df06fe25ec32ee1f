"""The published schemas as a Schema Registry lists them."""

import json
from functools import cache
from typing import Any

from schemas.avro import Schema, published

MEDIA_TYPE = "application/vnd.schemaregistry.v1+json"

Version = dict[str, Any]


@cache
def subjects() -> dict[str, list[Version]]:
    """Each subject's versions, oldest first, as the API spells them."""
    return {
        _subject(schemas[0]): [_version(number, each) for number, each in enumerate(schemas, 1)]
        for schemas in published().values()
    }


def _subject(schema: Schema) -> str:
    return f"{schema['namespace']}.{schema['name']}"


def _version(number: int, schema: Schema) -> Version:
    text = json.dumps(schema)
    return {
        "subject": _subject(schema),
        "version": number,
        "id": schema["schemaId"],
        "schema": text,
    }
