"""Each submission's fields as people fill them in: in money, MW and local time.

The dashboard's forms and `wattbus submit KIND --help` are both made from this.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from functools import cache
from types import NoneType
from typing import Annotated, Any, get_args, get_origin

from pydantic_core import to_jsonable_python

from schemas.avro.descriptions import describe
from schemas.calendar import MONTH_PATTERN
from schemas.messages.base import Record, Submission

# By the ending of a field's name: the unit that people use, and its decimals.
_SCALES = {
    "_cents": ("money", 2),
    "_kw": ("MW", 3),
    "_kw_per_minute": ("MW/min", 3),
    "_wh": ("MWh", 6),
    "_ppm": ("%", 4),
    "_ten_thousandths": ("", 4),
}
_PLAIN = {bool: "flag", bytes: "file", date: "day", int: "number", str: "text"}
_LONG_TEXT = 500
# The market fills these in.
_NOT_ASKED = {*Submission.model_fields, "tried_as", "tried_ms", "document_id", "ess_version"}


@dataclass(frozen=True)
class FormField:
    """One field of a submission's form.

    `plain_name` is `name` without its unit, and takes a value in `unit`. That value times ten to
    the `decimals` is the message's. "money" stands for the currency. `default`, `example`, `least`
    and `most` are as the message has them.
    """

    name: str
    plain_name: str
    type: str
    meaning: str
    unit: str = ""
    raw_unit: str = ""
    decimals: int = 0
    is_series: bool = False
    required: bool = False
    nullable: bool = False
    default: Any = None
    example: Any = None
    least: int | None = None
    most: int | None = None
    choices: tuple[str, ...] = ()
    fields: tuple["FormField", ...] = ()


@cache
def fields_of(record: type[Record]) -> tuple[FormField, ...]:
    hidden = _NOT_ASKED if issubclass(record, Submission) else ()
    return tuple(_field(record, name) for name in record.model_fields if name not in hidden)


def _field(record: type[Record], name: str) -> FormField:
    info, about = record.model_fields[name], describe(record, name)
    kind, limits, is_series, nullable = _unwrapped(info.annotation, list(info.metadata))
    field = FormField(
        name,
        name,
        _PLAIN.get(kind, ""),
        about.meaning,
        raw_unit=about.unit,
        is_series=is_series,
        required=info.is_required(),
        nullable=nullable,
        default=None if info.is_required() else to_jsonable_python(info.default),
        example=about.example,
    )
    if issubclass(kind, Record):
        return replace(field, type="record", fields=fields_of(kind))
    if issubclass(kind, StrEnum):
        return replace(field, type="choice", choices=tuple(each.value for each in kind))
    if kind is str and limits.get("pattern") == MONTH_PATTERN:
        return replace(field, type="month")
    if kind is str and limits.get("max_length", 0) > _LONG_TEXT:
        return replace(field, type="long_text")
    return _number(field, limits) if kind is int else field


def _number(field: FormField, limits: dict[str, Any]) -> FormField:
    if field.name.endswith("_ms"):
        return replace(field, type="time", plain_name=field.name.removesuffix("_ms"))
    least = limits["gt"] + 1 if "gt" in limits else limits.get("ge")
    most = limits["lt"] - 1 if "lt" in limits else limits.get("le")
    field = replace(field, least=least, most=most)
    for ending, (unit, decimals) in _SCALES.items():
        if field.name.endswith(ending):
            if unit == "money" and field.raw_unit.startswith("cents"):
                unit = field.raw_unit.replace("cents", "money").replace(" per ", "/")
            plain_name = field.name.removesuffix(ending)
            return replace(field, plain_name=plain_name, unit=unit, decimals=decimals)
    return field


def _unwrapped(annotation: Any, metadata: list[Any]) -> tuple[type, dict[str, Any], bool, bool]:
    """What a field holds, the limits of one value, and whether it is a series or may be null."""
    is_series = nullable = False
    while (origin := get_origin(annotation)) is not None:
        arguments = get_args(annotation)
        if origin is Annotated:
            metadata += arguments[1:]
        elif origin is tuple:
            is_series, metadata = True, []
        else:
            nullable = True
        annotation = next(each for each in arguments if each is not NoneType)
    return annotation, dict(_limits(metadata)), is_series, nullable


def _limits(metadata: list[Any]) -> Iterator[tuple[str, Any]]:
    for each in metadata:
        yield from _limits(getattr(each, "metadata", []))
        for name in ("ge", "gt", "le", "lt", "max_length", "pattern"):
            if getattr(each, name, None) is not None:
                yield name, getattr(each, name)
