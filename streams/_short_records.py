"""Reading Avro records of a few fields, such as orders, trades and answers.

In a busy service fastavro and pydantic together take longer. This gives the message that they
would, as a test shows, and leaves anything unusual to them, with every error.
"""

from collections.abc import Callable
from datetime import date
from enum import StrEnum
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from schemas._unchecked import assemble
from schemas.messages.base import Record
from streams._primitives import EPOCH_ORDINAL, UnsuitableError, read_varint

Reader = Callable[[bytes, int], tuple[Any, int]]
"""Takes bytes and a place in them, and gives the value there and the place after it."""


def reader_for(kind: type[Record]) -> Reader | None:
    """The reader of a message's latest schema, or None if it is better left to fastavro.

    It raises `LookupError`, `OverflowError` or `ValueError` for bytes that it does not take.
    """
    try:
        return _reader(kind)
    except UnsuitableError:
        return None


def _reader(annotation: Any) -> Reader:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _reader(arguments[0])
    if origin is tuple and _is_record_or_text(arguments[0]):
        return _array(_reader(arguments[0]))
    if origin in (Union, UnionType) and arguments[1:] == (NoneType,):
        return _optional(_reader(arguments[0]))
    if origin:
        raise UnsuitableError
    if issubclass(annotation, StrEnum):
        return _choice({2 * index: member for index, member in enumerate(annotation)})
    return _PLAIN.get(annotation) or _record(annotation)


def _is_record_or_text(annotation: Any) -> bool:
    if get_origin(annotation) is Annotated:
        return _is_record_or_text(get_args(annotation)[0])
    return isinstance(annotation, type) and issubclass(annotation, Record | str)


def _record(kind: type[Record]) -> Reader:
    readers = [(name, _reader(field.annotation)) for name, field in kind.model_fields.items()]
    if not readers:
        raise UnsuitableError
    validate, given = _validator(kind) if _has_limits(kind) else None, set(kind.model_fields)

    def read_record(data: bytes, at: int) -> tuple[Record, int]:
        fields = {}
        for name, read in readers:
            fields[name], at = read(data, at)
        return validate(fields) if validate else assemble(kind, fields, given), at

    return read_record


def _validator(kind: type[Record]) -> Callable[[dict[str, Any]], Any]:
    kind.model_rebuild()
    return kind.__pydantic_validator__.validate_python


def _has_limits(kind: type[Record]) -> bool:
    """Whether pydantic checks more than the fields' types, which Avro settles."""

    def is_annotated(annotation: Any) -> bool:
        return get_origin(annotation) is Annotated or any(map(is_annotated, get_args(annotation)))

    decorators, fields = kind.__pydantic_decorators__, kind.model_fields.values()
    is_limited = any(field.metadata or is_annotated(field.annotation) for field in fields)
    return is_limited or bool(decorators.model_validators or decorators.field_validators)


def _array(read: Reader) -> Reader:
    def read_array(data: bytes, at: int) -> tuple[tuple[Any, ...], int]:
        items = []
        while data[at]:
            count, at = read_varint(data, at)
            if count <= 0:
                raise ValueError("a block that states its size")
            for _ in range(count):
                item, at = read(data, at)
                items.append(item)
        return tuple(items), at + 1

    return read_array


def _optional(read: Reader) -> Reader:
    is_present = {0: False, 2: True}
    return lambda data, at: read(data, at + 1) if is_present[data[at]] else (None, at + 1)


def _choice(by_byte: dict[int, Any]) -> Reader:
    if max(by_byte) > 0x7F:
        raise UnsuitableError
    return lambda data, at: (by_byte[data[at]], at + 1)


def _bytes(data: bytes, at: int) -> tuple[bytes, int]:
    length, at = read_varint(data, at)
    if length < 0:
        raise ValueError("a negative length")
    return data[at : at + length], at + length


def _string(data: bytes, at: int) -> tuple[str, int]:
    if not (first := data[at]):
        return "", at + 1
    if first & 0x81:  # Its length takes several bytes, or is negative.
        encoded, end = _bytes(data, at)
        return encoded.decode(), end
    end = at + 1 + (first >> 1)
    return data[at + 1 : end].decode(), end


def _date(data: bytes, at: int) -> tuple[date, int]:
    days, at = read_varint(data, at)
    return date.fromordinal(EPOCH_ORDINAL + days), at


_PLAIN: dict[type, Reader] = {
    bool: _choice({0: False, 1: True}),
    bytes: _bytes,
    date: _date,
    int: read_varint,
    str: _string,
}
