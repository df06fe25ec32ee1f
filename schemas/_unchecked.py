"""Making records without pydantic's checks, from values that are known to be right.

An intraday order sets off a dozen records, and checking one takes longer than making it.
"""

from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar, cast

from pydantic import BaseModel

P = ParamSpec("P")
R = TypeVar("R", bound=BaseModel)

_new = object.__new__
_set_fields, _set_given, _set_extra, _set_private = (
    vars(BaseModel)[slot].__set__
    for slot in (
        "__dict__",
        "__pydantic_fields_set__",
        "__pydantic_extra__",
        "__pydantic_private__",
    )
)


def assemble(kind: type[R], fields: dict[str, Any], given: set[str]) -> R:
    """A record that keeps this dictionary of all its fields. `given` is its `model_fields_set`."""
    record = _new(kind)
    _set_fields(record, fields)
    _set_given(record, given)
    _set_extra(record, None)
    _set_private(record, None)
    return record


def unchecked(constructor: Callable[P, R]) -> Callable[P, R]:
    """A record's constructor without its checks. mypy still checks each call's arguments."""
    kind = cast(type[R], constructor)
    defaults = {name: field.default for name, field in kind.model_fields.items()}
    given = set(defaults)
    return cast(Callable[P, R], lambda **fields: assemble(kind, defaults | fields, given))
