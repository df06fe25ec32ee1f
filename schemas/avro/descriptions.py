"""Each field's meaning, unit and example, from fields.toml. No message needs them to run."""

import json
import tomllib
from datetime import date
from enum import StrEnum
from functools import cache
from pathlib import Path
from types import NoneType
from typing import Annotated, Any, NamedTuple, get_args, get_origin

from schemas.messages.base import Record

_FILE = Path(__file__).with_name("fields.toml")
# By the ending of a field's name: its unit and an example. The first that fits holds.
_UNITS: tuple[tuple[str, str, int], ...] = (
    ("price_cents", "cents per MWh", 145_050),
    ("_cents", "cents", 2_500_000),
    ("_kw", "kW", 2_500),
    ("_wh", "Wh", 2_500_000),
    ("end_ms", "milliseconds since 1970, UTC", 1_760_421_600_000),
    ("_ms", "milliseconds since 1970, UTC", 1_760_418_000_000),
    ("_us", "microseconds", 5_000),
    ("_ppm", "millionths", 200_000),
    ("minutes", "minutes", 15),
)


class Description(NamedTuple):
    """A field's meaning, unit and example.

    `example` is as JSON has it. A field that holds records has none: their own fields do.
    """

    meaning: str
    unit: str
    example: Any

    def __str__(self) -> str:
        unit = f" Unit: {self.unit}." if self.unit else ""
        example = "" if self.example is None else f" Example: {json.dumps(self.example)}."
        return f"{self.meaning}{unit}{example}"


@cache
def entries() -> dict[str, list[Any]]:
    """The entries of fields.toml, by "name", "name[]" or "name in Record"."""
    found = {}
    for key, entry in tomllib.loads(_FILE.read_text(encoding="utf-8")).items():
        name, _, records = key.partition(" in ")
        for each in (
            [f"{name} in {record}" for record in records.split(", ")] if records else [name]
        ):
            found[each] = entry if isinstance(entry, list) else [entry]
    return found


def entry_for(record: type[Record], name: str) -> str:
    """The key of the most specific entry."""
    is_series = _item_type(record.model_fields[name].annotation)[1]
    for key in (f"{name} in {record.__name__}", *[f"{name}[]"] * is_series, name):
        if key in entries():
            return key
    raise LookupError(f"{_FILE} does not describe {record.__name__}.{name}")


def describe(record: type[Record], name: str) -> Description:
    meaning, *given = entries()[entry_for(record, name)]
    kind, is_series = _item_type(record.model_fields[name].annotation)
    unit, number = next(((u, n) for end, u, n in _UNITS if name.endswith(end)), ("", None))
    if issubclass(kind, Record):
        return Description(meaning, "", None)
    if given:
        return Description(meaning, given[1] if len(given) > 1 else unit, given[0])
    if issubclass(kind, StrEnum):
        example: Any = next(iter(kind)).value
    else:
        example = {bool: True, date: "2025-10-14", int: number}.get(kind)
    if example is None:
        raise LookupError(f"{_FILE} has no example for {record.__name__}.{name}")
    return Description(meaning, unit, [example] if is_series else example)


def records_in(*records: type[Record]) -> dict[str, type[Record]]:
    """These records and all the records that they hold, by name."""
    found: dict[str, type[Record]] = {}
    waiting = list(records)
    while waiting:
        if (record := waiting.pop()).__name__ not in found:
            found[record.__name__] = record
            kinds = (_item_type(field.annotation)[0] for field in record.model_fields.values())
            waiting += [kind for kind in kinds if issubclass(kind, Record)]
    return found


def _item_type(annotation: Any) -> tuple[type, bool]:
    """What a field holds, whether or not it may be null, and whether it is a series of that."""
    origin, is_series = get_origin(annotation), False
    while origin is not None:
        is_series |= origin is tuple
        arguments = get_args(annotation)[: 1 if origin in (tuple, Annotated) else None]
        annotation = next(each for each in arguments if each is not NoneType)
        origin = get_origin(annotation)
    return annotation, is_series
