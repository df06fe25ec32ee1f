"""A settled month's notes, as a workbook or a table, and the explanation of an interval."""

from collections.abc import Iterator

from aiohttp import web

from infra.access.holders import OPERATORS, SIGNED_IN
from infra.explain import explain_interval, item_fields
from infra.notes import notes_of
from infra.portal.invoices import archive_of
from infra.portal.refusal import RefusalError
from infra.portal.routing import Call, Route, as_file, require
from schemas.errors import InputError
from schemas.files.notes.forms import FORMS, Language
from schemas.files.sheets import CSV, XLSX

_CENTURY_MS = 946_684_800_000, 4_102_444_799_999
_PARAMETERS = {
    "annex": "Only this annex, from 1 to 16.",
    "day": "Only this delivery day in the notes by interval, as YYYY-MM-DD.",
    "run": "The run's number; the latest by default.",
    "of": "Whose. Only the operators and the regulator may name another's.",
    "language": "en or ro.",
    "format": "xlsx; or csv, for one annex.",
}


def routes() -> Iterator[Route]:
    summary = "Your notes of a settled month; for operators, the system operator's."
    path = "/api/settlement-notes/{month}"
    yield Route("GET", path, _notes, SIGNED_IN, summary, "invoicing", _PARAMETERS, media_type=XLSX)
    summary = "Your amounts in one settled interval, each with its formula, article and records."
    asked = {
        "at_ms": "An instant within it.",
        **{name: _PARAMETERS[name] for name in ("run", "of")},
    }
    yield Route("GET", "/api/explanations", _explain, SIGNED_IN, summary, "invoicing", asked)


def _whose(call: Call, default: str) -> str:
    if (code := call.text("of", default)) != call.holder.code:
        require(call.holder, OPERATORS, "another participant's settlement")
    return code


def _run(call: Call) -> int | None:
    return call.number("run", 0, 1) if call.text("run") else None


def _explain(call: Call) -> dict[str, object]:
    whose, instant = _whose(call, call.holder.code), call.number("at_ms", 0, *_CENTURY_MS)
    try:
        items = explain_interval(archive_of(call), whose, instant, _run(call))
    except InputError as error:
        raise RefusalError(404, "not-found", str(error)) from None
    return {"items": [item_fields(item) for item in items]}


def _notes(call: Call) -> web.Response:
    from schemas.files.notes.writing import WRITERS  # Its library would slow every start.

    month, holder = call.month(), call.holder
    whose = _whose(call, "" if holder.clearance in OPERATORS else holder.code)
    ending, language = call.choice("format", *WRITERS), Language(call.choice("language", *Language))
    annex = call.number("annex", 0, 1, len(FORMS)) if call.text("annex") else None
    day = call.day() if call.text("day") else None
    try:
        notes = notes_of(archive_of(call), month, whose, _run(call), annex, day)
    except InputError as error:
        raise RefusalError(404, "not-found", str(error)) from None
    try:
        content = WRITERS[ending](notes, language)
    except InputError as error:
        raise RefusalError(400, "malformed", str(error)) from None
    name = f"notes-{month}-{whose or 'system'}.{ending}"
    return as_file(content, name, CSV if ending == "csv" else XLSX)
