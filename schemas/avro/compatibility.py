"""Whether a new version of a schema leaves every record and every client working."""

from collections.abc import Iterator
from typing import Any


def breaks(old: Any, new: Any, where: str = "") -> Iterator[str]:
    """Describe each way in which a new schema is incompatible with an old one.

    Only fields with defaults, and symbols at an enum's end, may be added. Nothing may go.
    """
    return _breaks(_spelled_out(old, {}), _spelled_out(new, {}), where)


def _spelled_out(schema: Any, named: dict[str, Any]) -> Any:
    """A schema with every named type written out in full.

    A type is defined where it is first used and named after that. A new field may be first.
    """
    if isinstance(schema, list):
        return [_spelled_out(each, named) for each in schema]
    if isinstance(schema, str):
        return named.get(schema.rpartition(".")[2], schema)
    if schema["type"] == "array":
        return schema | {"items": _spelled_out(schema["items"], named)}
    if schema["type"] == "record":
        fields = [each | {"type": _spelled_out(each["type"], named)} for each in schema["fields"]]
        schema = schema | {"fields": fields}
    if "name" in schema:
        named[schema["name"].rpartition(".")[2]] = schema
    return schema


def _breaks(old: Any, new: Any, where: str) -> Iterator[str]:
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for was, comes in zip(old, new, strict=True):
            yield from _breaks(was, comes, where)
    elif not (isinstance(old, dict) and isinstance(new, dict)) or _kind(old) != _kind(new):
        if old != new:
            yield f"{where} changes its type"
    elif old["type"] == "array":
        yield from _breaks(old["items"], new["items"], where)
    elif old["type"] == "enum" and new["symbols"][: len(old["symbols"])] != old["symbols"]:
        yield f"{where} loses or reorders symbols"
    elif old["type"] == "record":
        yield from _fields(old, new, where or old["name"])


def _kind(schema: dict[str, Any]) -> tuple[Any, ...]:
    return schema["type"], schema.get("name"), schema.get("logicalType")


def _fields(old: dict[str, Any], new: dict[str, Any], where: str) -> Iterator[str]:
    before, after = ({field["name"]: field for field in each["fields"]} for each in (old, new))
    for name, field in before.items():
        if name not in after:
            yield f"{where}.{name} is gone"
        elif "default" in field and "default" not in after[name]:
            yield f"{where}.{name} loses its default"
        else:
            yield from _breaks(field["type"], after[name]["type"], f"{where}.{name}")
    for name, field in after.items():
        if name not in before and "default" not in field:
            yield f"{where}.{name} is new, and has no default"
