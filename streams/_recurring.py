"""Writing Avro records whose values mostly recur, such as orders, trades and answers.

An order sets off seven such records, and fastavro took a quarter of its time. Here a value that
was written lately is only looked up. The bytes are fastavro's, as a test shows for every message.
"""

from collections.abc import Callable
from operator import call, itemgetter
from typing import Any

from streams._primitives import EPOCH_ORDINAL, UnsuitableError

Writer = Callable[[Any], bytes]

_REMEMBERED_VALUES, _REMEMBERED_BYTES = 20_000, 64


class _Recent(dict[Any, bytes]):
    """The encodings of the short values of one type that were written lately."""

    def __init__(self, write: Writer) -> None:
        self._write = write

    def __missing__(self, value: Any) -> bytes:
        if len(self) >= _REMEMBERED_VALUES:
            self.clear()
        if len(encoded := self._write(value)) <= _REMEMBERED_BYTES:
            self[value] = encoded
        return encoded


def _zigzag(number: int) -> bytes:
    if not -(2**63) <= number < 2**63:
        raise OverflowError(f"{number} does not fit in 64 bits")
    rest, encoded = (number << 1) ^ (number >> 63), bytearray()
    while rest > 0x7F:
        encoded.append(rest & 0x7F | 0x80)
        rest >>= 7
    encoded.append(rest)
    return bytes(encoded)


def _bytes(value: bytes) -> bytes:
    return _long(len(value)) + value


def _optional(write: Writer) -> Writer:
    return lambda value: b"\0" if value is None else b"\2" + write(value)


_long: Writer = _Recent(_zigzag).__getitem__
_optional_long: Writer = _Recent(_optional(_zigzag)).__getitem__
_date: Writer = _Recent(lambda day: _zigzag(day.toordinal() - EPOCH_ORDINAL)).__getitem__
_PLAIN: dict[str, Writer] = {
    "long": _long,
    "bytes": _bytes,
    "string": _Recent(lambda text: _bytes(text.encode())).__getitem__,
    "boolean": {False: b"\0", True: b"\1"}.__getitem__,
}


def writer_for(schema: dict[str, Any]) -> Writer | None:
    """A function from a message to its record's bytes, or None if the schema is better left."""
    try:
        return _writer(schema, {})
    except UnsuitableError:
        return None


def _writer(schema: Any, named: dict[str, Writer]) -> Writer:
    match schema:
        case str() if known := _PLAIN.get(schema) or named.get(schema):
            return known
        case {"logicalType": "date"}:
            return _date
        case ["null", "long"]:
            return _optional_long
        case ["null", present]:
            return _optional(_writer(present, named))
        case {"type": "array", "items": items} if items not in ("long", ["null", "long"]):
            return _array(_writer(items, named))
        case {"type": "enum", "name": name, "symbols": symbols}:
            named[name] = {symbol: _zigzag(at) for at, symbol in enumerate(symbols)}.__getitem__
            return named[name]
        case {"type": "record", "name": name, "fields": fields} if fields:
            named[name] = _record({each["name"]: _writer(each["type"], named) for each in fields})
            return named[name]
    raise UnsuitableError


def _array(write: Writer) -> Writer:
    return lambda items: (
        b"".join([_long(len(items)), *map(write, items), b"\0"]) if items else b"\0"
    )


def _record(fields: dict[str, Writer]) -> Writer:
    # The spare name makes a record of one field give a tuple too. `map` stops before it.
    values, writers = itemgetter(*fields, next(iter(fields))), tuple(fields.values())
    return lambda record: b"".join(map(call, writers, values(record.__dict__)))
