"""Derive the Avro schemas from the messages: `python -m schemas.avro.generate`."""

import inspect
import json
import zlib
from datetime import date
from enum import StrEnum
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from fastavro.schema import to_parsing_canonical_form
from pydantic_core import to_jsonable_python

from schemas.avro import _EARLIER, FOLDER, Schema, published
from schemas.avro.descriptions import describe
from schemas.messages import MESSAGES
from schemas.messages.base import Record

NAMESPACE = "wattbus"
_PLAIN: dict[object, Any] = {
    bool: "boolean",
    bytes: "bytes",
    date: {"type": "int", "logicalType": "date"},
    int: "long",
    str: "string",
    NoneType: "null",
}


def schema_of(message: type[Record]) -> Schema:
    """The schema with its id, a checksum of its shape that is the same in every deployment."""
    schema = {"namespace": NAMESPACE, **_record(message, set())}
    checksum = zlib.crc32(to_parsing_canonical_form(schema).encode())
    return {"schemaId": checksum & 0x7FFF_FFFF, **schema}


def _record(record: type[Record], defined: set[str]) -> Schema:
    fields = []
    for name, info in record.model_fields.items():
        field = {"name": name, "type": _avro_type(info.annotation, defined)}
        if not info.is_required():
            field["default"] = to_jsonable_python(info.default)
        fields.append(field | {"doc": str(describe(record, name))})
    doc = " ".join(inspect.cleandoc(record.__doc__ or "").split())
    return {"type": "record", "name": record.__name__, "doc": doc, "fields": fields}


def _avro_type(annotation: Any, defined: set[str]) -> Any:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _avro_type(arguments[0], defined)
    if origin is tuple:
        return {"type": "array", "items": _avro_type(arguments[0], defined)}
    if origin in (Union, UnionType):
        # Null comes first, because a default must match a union's first branch.
        branches = sorted(arguments, key=lambda branch: branch is not NoneType)
        return [_avro_type(branch, defined) for branch in branches]
    if annotation in _PLAIN:
        return _PLAIN[annotation]
    if annotation.__name__ in defined:
        return annotation.__name__
    defined.add(annotation.__name__)
    if issubclass(annotation, StrEnum):
        symbols = [member.value for member in annotation]
        return {"type": "enum", "name": annotation.__name__, "symbols": symbols}
    record = _record(annotation, defined)
    if annotation.__name__ in MESSAGES:
        # Java takes a second definition of a name only if it equals the first, id included.
        return {"schemaId": schema_of(annotation)["schemaId"], **record}
    return record


def _text(schema: Schema) -> str:
    """One line a field, so that a change reads well in a diff."""
    head = (
        f'  "{k}": {json.dumps(v, ensure_ascii=False)},' for k, v in schema.items() if k != "fields"
    )
    fields = (f"    {json.dumps(field, ensure_ascii=False)}" for field in schema["fields"])
    return "\n".join(["{", *head, '  "fields": [', ",\n".join(fields), "  ]", "}", ""])


def write_schemas() -> None:
    """Add a version where a message's shape changed; otherwise refresh its latest file."""
    for name, message in MESSAGES.items():
        schema, versions = schema_of(message), published().get(name, [])
        changed = not versions or versions[-1]["schemaId"] != schema["schemaId"]
        path = FOLDER / f"{name}.v{len(versions) + changed}.avsc"
        path.write_text(_text(schema), encoding="utf-8")
        for superseded in set(FOLDER.glob(f"{name}.v*.avsc")) - {path}:
            superseded.replace(_EARLIER / f"{superseded.stem}.json")


if __name__ == "__main__":
    write_schemas()
