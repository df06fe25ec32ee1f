"""FIELD=VALUE pairs, in a message's own units or in money, MW and local time."""

import json
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any

from infra._forms import FormField, fields_of
from infra._suggestions import suggestion
from infra.commands._local_time import instant_in
from schemas.errors import InputError
from schemas.messages.base import Record
from schemas.units import decimal_text

Zone = Callable[[], str]
"""Gives the market's time zone, which is asked for only if a time needs it."""


def from_pairs(words: Sequence[str], kind: type[Record], zone: Zone) -> dict[str, Any]:
    """Read FIELD=VALUE words as a submission's fields.

    A name with dots, such as version.code, sets a field of a record.
    """
    given: dict[str, Any] = {}
    for path, equals, text in (word.partition("=") for word in words):
        place, known = given, fields_of(kind)
        *outer, name = path.split(".")
        for step in outer:
            field = _named(known, step)
            place = place.setdefault(step, {})
            if not (field and field.fields and not field.is_series and isinstance(place, dict)):
                raise InputError(f"{path!r}: expected {step} to be one record, given by its fields")
            known = field.fields
        field = _named(known, name)
        if not (equals and (field or (not outer and name in kind.model_fields))):
            names = dict.fromkeys(n for f in known for n in (f.plain_name, f.name))
            expected = f"FIELD=VALUE, with one of {', '.join(names)}"
            hint = suggestion(name, names) if equals else ""
            raise InputError(f"{path!r}: expected {expected}{hint}")
        if name in place:
            raise InputError(f"{path!r}: expected each field once, and this one is repeated")
        is_text = (
            kind.model_fields[name].annotation is str
            if field is None
            else field.type in ("text", "long_text", "month")
            and not (field.is_series or (field.nullable and text == "null"))
        )
        place[name] = text if is_text else _json_or_text(text)
    return in_raw_units(given, fields_of(kind), zone)


def _json_or_text(text: str) -> Any:
    with suppress(ValueError, RecursionError):
        return json.loads(text, parse_float=Decimal)
    return text


def _named(known: Sequence[FormField], name: str) -> FormField | None:
    found = [field for field in known if name in (field.name, field.plain_name)]
    return min(found, key=lambda field: field.name != name, default=None)


def in_raw_units(
    given: Mapping[str, Any], known: Sequence[FormField], zone: Zone, path: str = ""
) -> dict[str, Any]:
    """Convert fields in people's units, such as MW, to the message's own units.

    A field that is given under the message's own name is left as it is, for the market to judge.
    """
    fields: dict[str, Any] = {}
    for name, value in given.items():
        field = _named(known, name)
        raw_name = field.name if field else name
        if raw_name in fields:
            raise InputError(f"{path}{name}: expected only one of the two names of {raw_name}")
        if field is None or value is None:
            fields[raw_name] = value
        elif field.is_series:
            items = value if isinstance(value, list) else [value]
            fields[raw_name] = [_raw(item, field, name, zone, path) for item in items]
        else:
            fields[raw_name] = _raw(value, field, name, zone, path)
    return fields


def _raw(value: Any, field: FormField, name: str, zone: Zone, path: str) -> Any:
    if field.fields and isinstance(value, dict):
        return in_raw_units(value, field.fields, zone, f"{path}{name}.")
    if name == field.name:
        return float(value) if isinstance(value, Decimal) else value
    if field.type == "time":
        return instant_in(str(value), path + name, zone)
    if not re.fullmatch(rf"-?[0-9]{{1,15}}(\.[0-9]{{1,{field.decimals}}}0*)?", str(value)):
        series = "; a series is written [10,12.5]" if field.is_series else ""
        raise InputError(
            f"{path}{name}, value {str(value)[:80]!r}: expected a number such as 1500 or 1.5, "
            f"with a point, no grouping and up to {field.decimals} decimals{series}"
        )
    raw = int(Decimal(str(value)).scaleb(field.decimals))
    if limit := _limit_broken_by(raw, field):
        raise InputError(f"{path}{name}, value {str(value)!r}: expected {limit}")
    return raw


def _limit_broken_by(raw: int, field: FormField) -> str:
    """In the sender's own unit. The market would name the message's."""
    if field.least is not None and raw < field.least:
        return f"at least {decimal_text(field.least, field.decimals)}"
    if field.most is not None and raw > field.most:
        return f"at most {decimal_text(field.most, field.decimals)}"
    return ""


def as_pairs(values: Mapping[str, Any], known: Sequence[FormField]) -> Iterator[str]:
    """A message's fields as FIELD=VALUE, with its amounts in money and MW. Nulls are left out."""
    scaled = {field.name: field for field in known if field.decimals}
    for name, value in values.items():
        if name in scaled and isinstance(value, int):
            yield f"{scaled[name].plain_name}={Decimal(value).scaleb(-scaled[name].decimals):f}"
        elif value is not None:
            yield f"{name}={json.dumps(value, ensure_ascii=False)}"
