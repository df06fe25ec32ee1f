"""Whether a new version of a schema leaves every record and every client working."""

from collections.abc import Iterator
from typing import Any


def breaks(old: Any, new: Any, where: str = "") -> Iterator[str]:
    """Only fields with defaults and symbols at an enum's end may be added. Nothing may go."""
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for was, comes in zip(old, new, strict=True):
            yield from breaks(was, comes, where)
    elif not (isinstance(old, dict) and isinstance(new, dict)) or _kind(old) != _kind(new):
        if old != new:
            yield f"{where} changes its type"
    elif old["type"] == "array":
        yield from breaks(old["items"], new["items"], where)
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
            yield from breaks(field["type"], after[name]["type"], f"{where}.{name}")
    for name, field in after.items():
        if name not in before and "default" not in field:
            yield f"{where}.{name} is new, and has no default"
