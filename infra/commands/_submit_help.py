"""`wattbus submit KIND --help`: each field with its meaning, its unit and an example."""

import json
import shlex
import textwrap
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from infra._forms import FormField, fields_of
from infra.access._senders import senders_text
from infra.commands._local_time import local_text
from schemas.files.uploads import FORMS
from schemas.messages.base import Message
from streams.catalogue import INBOX
from streams.catalogue.names import dashed, description

MESSAGES = {dashed(message): message for message in INBOX.messages}
_WIDTH = 100
_EXAMPLE_ZONE = "Europe/Chisinau"


def help_page(kind: str) -> str:
    parts = []
    if kind in FORMS:
        parts += [
            f"Usage: wattbus submit {kind} FILE [--dry-run]",
            _wrapped(f"A CSV or XLSX file. {FORMS[kind].about}"),
            f"`wattbus template {kind}` writes one to fill in.",
        ]
    if message := MESSAGES.get(kind):
        parts += [
            f"Usage: wattbus submit {kind} [FIELD=VALUE]... [--for CODE] [--id ID]",
            *map(_wrapped, description(message).split("\n\n")),
            _wrapped(f"Sent by: {senders_text(kind)}."),
            "\n".join(["Fields:", *_lines(fields_of(message), "  ")] if fields_of(message) else []),
            f"Example:\n  {shlex.join(['wattbus', 'submit', kind, *example_words(message)])}",
        ]
    return "\n\n".join(filter(None, parts))


def example_words(message: type[Message]) -> list[str]:
    fields = fields_of(message)
    if any(field.type == "file" for field in fields):
        return ["document.xml"]
    return list(_pairs(fields, ""))


def _pairs(fields: Sequence[FormField], path: str) -> Iterator[str]:
    for field in (each for each in fields if each.required):
        if field.fields and not field.is_series:
            yield from list(_pairs(field.fields, f"{path}{field.name}.")) or [f"{field.name}={{}}"]
        else:
            yield f"{path}{field.plain_name}={_text(_example(field))}"


def _example(field: FormField) -> Any:
    if field.fields:
        record = {each.plain_name: _example(each) for each in field.fields if each.required}
        return [record] if field.is_series else record
    if field.is_series:
        return [_plain(field, each) for each in field.example]
    return _plain(field, field.example)


def _plain(field: FormField, raw: Any) -> Any:
    if field.type == "time":
        return local_text(raw, _EXAMPLE_ZONE)[:16]
    if field.decimals:
        number = Decimal(raw).scaleb(-field.decimals)
        return int(number) if number == int(number) else float(number)
    return raw


def _text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, separators=(",", ":"))


def _lines(fields: Sequence[FormField], indent: str) -> Iterator[str]:
    for field in fields:
        unit = "the market's local time" if field.type == "time" else field.unit or field.raw_unit
        facts = [
            "required" if field.required else "optional",
            "a series" * field.is_series,
            unit * (field.decimals == 0 or bool(field.unit)),
            " | ".join(field.choices),
        ]
        if field.default not in (None, "", []):
            default = field.default if field.is_series else _plain(field, field.default)
            facts.append(f"{_text(default)} by default")
        example = "" if field.fields else f"={_text(_example(field))}"
        head = f"{field.plain_name}{example}  ({'; '.join(filter(None, facts))})"
        yield textwrap.fill(head, _WIDTH, initial_indent=indent, subsequent_indent=indent + "    ")
        raw = ""
        if field.name != field.plain_name:
            raw = f" Or {field.name}={_text(field.example)}, in {field.raw_unit or 'its own unit'}."
        yield _wrapped(field.meaning + raw, indent + "    ")
        yield from _lines(field.fields, indent + "    ")


def _wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(text, _WIDTH, initial_indent=indent, subsequent_indent=indent)
