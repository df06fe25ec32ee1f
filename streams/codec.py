"""Avro with Confluent framing: a zero byte, the schema id in four bytes, then the record."""

from functools import cache
from io import BytesIO
from typing import Any

import fastavro
from pydantic import ValidationError

from schemas import messages
from schemas.avro import published
from schemas.messages.base import Message

HEADER_BYTES = 5


class UnreadableError(Exception):
    """The bytes are not one of our messages."""


class InvalidFieldError(UnreadableError):
    """The bytes are a sound Avro record, but a field is outside its limits."""

    def __init__(self, record: dict[str, Any], error: ValidationError) -> None:
        problem = error.errors()[0]
        self.record = record
        self.field = ".".join(map(str, problem["loc"]))
        super().__init__(f"{self.field}, value {repr(problem['input'])[:80]}: {problem['msg']}")


def _header(schema: dict[str, Any]) -> bytes:
    return b"\0" + int(schema["schemaId"]).to_bytes(4)


@cache
def _writer(message: type[Message]) -> tuple[bytes, Any, bool]:
    """A message's header, its parsed schema, and whether it holds other records."""
    schema = published()[message.__name__][-1]
    return _header(schema), fastavro.parse_schema(schema), "'record'" in str(schema["fields"])


@cache
def _readers() -> dict[bytes, tuple[type[Message], Any]]:
    return {
        _header(schema): (messages.MESSAGES[name], fastavro.parse_schema(schema))
        for name, versions in published().items()
        for schema in versions
    }


def encode(message: Message) -> bytes:
    header, schema, is_nested = _writer(type(message))
    buffer = BytesIO()
    buffer.write(header)
    fields = message.model_dump() if is_nested else message.__dict__
    fastavro.schemaless_writer(buffer, schema, fields, disable_tuple_notation=True)
    return buffer.getvalue()


def type_of(payload: bytes) -> type[Message]:
    """Which message this is, from its header alone."""
    if len(payload) < HEADER_BYTES or payload[0] != 0:
        raise UnreadableError(f"expected a zero byte and a schema id, got {payload[:20]!r}")
    if payload[:HEADER_BYTES] not in _readers():
        raise UnreadableError(f"no schema has the id {int.from_bytes(payload[1:HEADER_BYTES])}")
    return _readers()[payload[:HEADER_BYTES]][0]


def decode(payload: bytes) -> Message:
    """Read any published version of a message. Fields added since then take their defaults."""
    message = type_of(payload)
    buffer = BytesIO(payload)
    schema = _readers()[buffer.read(HEADER_BYTES)][1]
    try:
        record: Any = fastavro.schemaless_reader(buffer, schema, None)
    except Exception as error:  # fastavro has no one type for damaged input.
        raise UnreadableError(f"a damaged or truncated {message.__name__}: {error!r}") from None
    if buffer.tell() != len(payload):
        extra = len(payload) - buffer.tell()
        raise UnreadableError(f"{extra} bytes follow the end of a {message.__name__}")
    try:
        return message.model_validate(record)
    except ValidationError as error:
        raise InvalidFieldError(record, error) from None
