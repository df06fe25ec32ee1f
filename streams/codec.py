"""Avro with Confluent framing: a zero byte, the schema id in four bytes, then the record."""

from functools import cache
from io import BytesIO
from typing import Any, cast

import fastavro
from pydantic import ValidationError
from pydantic_core import InitErrorDetails, PydanticCustomError

from schemas import messages
from schemas.avro import published
from schemas.messages.base import Message
from streams._damage import cause_of, counting_days, impossible_days
from streams._recurring import Writer, writer_for
from streams._short_records import Reader, reader_for

HEADER_BYTES = 5
_NO_DAY = PydanticCustomError("no_day", "expected a day, counted in days since 1970")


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
def _writer(message: type[Message]) -> tuple[bytes, Any, Writer | None]:
    """A message's header, its parsed schema, and a quicker way to write it if there is one."""
    schema = published()[message.__name__][-1]
    return _header(schema), fastavro.parse_schema(schema), writer_for(schema)


@cache
def _is_nested(message: type[Message]) -> bool:
    return "'record'" in str(published()[message.__name__][-1]["fields"])


@cache
def _readers() -> dict[bytes, tuple[type[Message], Any]]:
    return {
        _header(schema): (messages.MESSAGES[name], fastavro.parse_schema(schema))
        for name, versions in published().items()
        for schema in versions
    }


def encode(message: Message) -> bytes:
    header, schema, write = _writer(type(message))
    if write:
        try:
            return header + write(message)
        except (AttributeError, KeyError, OverflowError, TypeError, ValueError):
            pass  # A value is not of its field's type. fastavro converts it, or says what is wrong.
    buffer = BytesIO()
    buffer.write(header)
    fields = message.model_dump() if _is_nested(type(message)) else message.__dict__
    fastavro.schemaless_writer(buffer, schema, fields, disable_tuple_notation=True)
    return buffer.getvalue()


def type_of(payload: bytes) -> type[Message]:
    """Which message this is, from its header alone."""
    if (known := _readers().get(payload[:HEADER_BYTES])) is None:
        raise _unknown_header(payload)
    return known[0]


def _unknown_header(payload: bytes) -> UnreadableError:
    if len(payload) < HEADER_BYTES or payload[0] != 0:
        return UnreadableError(f"expected a zero byte and a schema id, got {payload[:20]!r}")
    return UnreadableError(f"no schema has the id {int.from_bytes(payload[1:HEADER_BYTES])}")


@cache
def _quick_reader(header: bytes) -> Reader | None:
    """An unknown header raises `KeyError`, and so never enters the cache."""
    message, _ = _readers()[header]
    return reader_for(message) if header == _header(published()[message.__name__][-1]) else None


def decode(payload: bytes) -> Message:
    """Read any published version of a message. Fields added since then take their defaults."""
    try:
        if read := _quick_reader(payload[:HEADER_BYTES]):
            message, end = read(payload, HEADER_BYTES)
            if end == len(payload):
                return cast(Message, message)
    except (LookupError, OverflowError, ValueError):
        pass  # fastavro reads it, or says what is wrong.
    return _decode_with_fastavro(payload)


def _decode_with_fastavro(payload: bytes) -> Message:
    buffer = BytesIO(payload)
    if (known := _readers().get(buffer.read(HEADER_BYTES))) is None:
        raise _unknown_header(payload)
    message, schema = known
    try:
        record: Any = fastavro.schemaless_reader(buffer, schema, None)
    except Exception:  # fastavro has no one type for damaged input.
        raise _fault_in(payload) from None
    if buffer.tell() != len(payload):
        extra = len(payload) - buffer.tell()
        raise UnreadableError(f"{extra} bytes follow the end of a {message.__name__}")
    try:
        # Not `model_validate`, whose own work takes as long as the checks.
        valid: Message = message.__pydantic_validator__.validate_python(record)
    except ValidationError as error:
        raise InvalidFieldError(record, error) from None
    return valid


@cache
def _lenient_schema(header: bytes) -> Any:
    versions = published()[_readers()[header][0].__name__]
    return counting_days(next(schema for schema in versions if _header(schema) == header))


def _fault_in(payload: bytes) -> UnreadableError:
    """Why fastavro failed. An impossible day is a wrong field in a sound record."""
    buffer, name = BytesIO(payload), type_of(payload).__name__
    schema = _lenient_schema(buffer.read(HEADER_BYTES))
    try:
        record: Any = fastavro.schemaless_reader(buffer, schema, None)
    except Exception as error:
        return UnreadableError(f"a damaged or truncated {name}: {cause_of(error, buffer)}")
    days = [InitErrorDetails(type=_NO_DAY, loc=at, input=n) for at, n in impossible_days(record)]
    if days and buffer.tell() == len(payload):
        return InvalidFieldError(record, ValidationError.from_exception_data(name, days))
    return UnreadableError(f"a damaged {name}: its bytes do not fit its schema")
