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


@cache
def bundle() -> list[Schema]:
    """Every latest schema as one union, in which each name is defined once.

    Before version 1.12, Java's code generator takes no second definition, even an equal one.
    """
    defined: set[str] = set()

    def once(schema: Any) -> Any:
        if isinstance(schema, list):
            return [once(each) for each in schema]
        if not isinstance(schema, dict):
            return schema
        if schema["type"] in ("record", "enum"):
            if schema["name"] in defined:
                return schema["name"]
            defined.add(schema["name"])
        return schema | {k: once(schema[k]) for k in ("type", "items", "fields") if k in schema}

    found = [once(versions[-1]) for versions in published().values()]
    return [each for each in found if isinstance(each, dict)]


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
