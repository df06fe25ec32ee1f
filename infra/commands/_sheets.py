"""Sending or previewing a sheet, and showing what was understood of it."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from infra.access.connection import connected
from infra.commands.options import say
from infra.commands.remote import Remote
from infra.settings import load_settings
from schemas.errors import InputError, some_of
from schemas.files.decoding import read_bytes
from schemas.files.text import printable
from schemas.files.uploads import FORMS
from schemas.files.uploads._title import statements_of
from schemas.rulebooks.rulebook import load_rulebook

_SHOWN_GAPS = 20


def send_sheet(
    kind: str,
    words: list[str],
    participant: str | None,
    key: str | None,
    rules: str | None,
    *,
    dry_run: bool,
) -> None:
    """Upload a sheet, or with `dry_run` only show how it is read.

    `words` are the file's name, and then what the sender states as NAME=VALUE.
    """
    path, stated = Path(words[0]), _statements(kind, words[1:])
    content, query = read_bytes(path), {"name": path.name, **stated}
    if not dry_run:
        if rules:
            raise InputError("--rules: expected only with --dry-run; a market has its own")
        answer = Remote().call(f"/api/files/{kind}", query | {"for": participant}, content, key)
        for line in _caveats(json.loads(answer), _SHOWN_GAPS):
            say(printable(line))
        return print("accepted")
    settings = connected(load_settings(rules=rules))
    if settings.url and not rules:
        found = json.loads(Remote().call(f"/api/files/{kind}/preview", query, content))
    else:
        say(f"Read by the rules of {settings.rules}, without a market.")
        found = (
            FORMS[kind].read(path.name, content, load_rulebook(settings.rules), stated).understood
        )
    return print("\n".join(map(printable, _preview(found))))


def _statements(kind: str, words: list[str]) -> dict[str, str]:
    known, stated = statements_of(FORMS[kind]._roles), {}
    for word in words:
        name, equals, text = word.partition("=")
        if not equals or name not in known:
            raise InputError(f"{word!r}: expected NAME=VALUE, with one of {', '.join(known)}")
        stated[name] = text
    return stated


def _preview(found: dict[str, Any]) -> Iterator[str]:
    yield from (f"Column {each['heading']}: {each['read_as']}" for each in found["columns"])
    yield ""
    width = max(len(each["of"]) for each in found["totals"])
    for each in found["totals"]:
        intervals = f"intervals {each['intervals']} of {each['minutes']} minutes"
        yield f"{each['day']}  {each['of']:{width}}  {each['mwh']:>14} MWh  {intervals}"
    yield f"In all {found['total_mwh']} MWh, on {len(found['days'])} day(s)."
    yield ""
    yield from _caveats(found, len(found["gaps"]))
    yield "Nothing was submitted."


def _caveats(found: dict[str, Any], most_gaps: int) -> Iterator[str]:
    """What an upload left unread, assumed or skipped. A portal of release 0.3.0 gives none."""
    if unread := found.get("unread_columns"):
        yield f"Columns not read: {some_of(unread)}"
    yield from found.get("notes", ())
    for each in found.get("skipped", ()):
        yield f"Skipped, {each['reason']}: line {each['lines']}"
    gaps = found.get("gaps", [])
    yield from (f"Gap: {gap}" for gap in gaps[:most_gaps])
    if gaps[most_gaps:]:
        yield f"And {len(gaps) - most_gaps:,} more gaps, which --dry-run lists."
