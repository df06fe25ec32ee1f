"""A second look at a record that fastavro could not read, to tell its sender why."""

import json
from collections.abc import Iterator
from datetime import date
from io import BytesIO
from typing import Any

import fastavro
from fastavro.read import LOGICAL_READERS

from streams._primitives import EPOCH_ORDINAL

_DAY_COUNT = "wattbus_day_count"
_CALENDAR = range(1 - EPOCH_ORDINAL, date.max.toordinal() + 1 - EPOCH_ORDINAL)

_Path = tuple[str | int, ...]


class _DayCount(int):
    """A day as it is on the wire: the days since 1970."""


LOGICAL_READERS[f"int-{_DAY_COUNT}"] = lambda days, *_: _DayCount(days)


def counting_days(schema: dict[str, Any]) -> Any:
    """A parsed schema that leaves each day a number, and so reads one beyond the calendar too."""
    text = json.dumps(schema).replace('"logicalType": "date"', f'"logicalType": "{_DAY_COUNT}"')
    return fastavro.parse_schema(json.loads(text))


def impossible_days(value: Any, path: _Path = ()) -> Iterator[tuple[_Path, int]]:
    """The place and number of each day beyond the calendar, in what such a schema has read."""
    if isinstance(value, _DayCount) and int(value) not in _CALENDAR:
        yield path, int(value)
    elif isinstance(value, dict | list):
        for name, part in value.items() if isinstance(value, dict) else enumerate(value):
            yield from impossible_days(part, (*path, name))


def cause_of(error: Exception, buffer: BytesIO) -> str:
    """What stopped the reading of this buffer, without Python's words for it."""
    if isinstance(error, UnicodeDecodeError):
        return f"the text that ends at byte {buffer.tell():,} is not UTF-8"
    if buffer.tell() >= len(buffer.getvalue()):
        return f"its {buffer.tell():,} bytes end before its schema does"
    return f"it departs from its schema at byte {buffer.tell():,}"
