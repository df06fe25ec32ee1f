"""Files in, whole or not at all, their previews, and templates out."""

import asyncio
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import PurePosixPath
from uuid import uuid4

from aiohttp import web

from infra.access.holders import EVERYONE, SENDERS
from infra.portal.refusal import RefusalError, bad_value
from infra.portal.routing import Call, Route, as_file, as_json
from infra.portal.submissions import idempotency_key, status_of
from schemas.calendar import ONE_DAY
from schemas.errors import some_of
from schemas.files.sheets import WRITERS
from schemas.files.text import printable
from schemas.files.uploads import FORMS, Form, Upload
from schemas.files.uploads._title import STATEMENTS, statements_of
from schemas.files.uploads.form import SheetError
from schemas.messages.balancing_offers import ReserveBidDocument
from schemas.messages.base import Answer, Batch
from schemas.messages.scheduling import ScheduleDocument
from streams.catalogue.names import dashed, headline

_FOR = {"for": "The participant for whom the market operator sends it."}
_FILE = "application/octet-stream"
_READERS = ThreadPoolExecutor(2, "upload")  # A large workbook takes seconds.


def routes() -> Iterator[Route]:
    for name, form in FORMS.items():
        parameters = {"name": "The file's name, for messages.", **statements_of(form._roles)}
        yield Route(
            "POST",
            f"/api/files/{name}/preview",
            partial(_preview, form),
            SENDERS,
            "What the file is understood to say. Nothing is submitted.",
            "files",
            parameters,
            takes=_FILE,
        )
        yield Route(
            "POST",
            f"/api/files/{name}",
            partial(_upload, form),
            SENDERS,
            f"CSV or XLSX. {form.about}",
            "files",
            parameters | _FOR,
            takes=_FILE,
        )
        parameters = {"day": "The delivery day; tomorrow by default.", "format": "xlsx or csv."}
        yield Route(
            "GET",
            f"/api/templates/{name}",
            partial(_template, form),
            EVERYONE,
            f"A sheet to fill in. {form.about}",
            "files",
            parameters,
            media_type=_FILE,
        )
    for kind in (ScheduleDocument, ReserveBidDocument):
        yield Route(
            "POST",
            f"/api/files/{dashed(kind)}",
            partial(_document, kind),
            SENDERS,
            headline(kind),
            "files",
            _FOR,
            takes="application/xml",
        )


def _template(form: Form, call: Call) -> web.Response:
    portal, ending = call.portal, call.choice("format", "xlsx", "csv")
    day = call.day() if call.text("day") else portal.rulebook.day_of(portal.now) + ONE_DAY
    write, media_type = WRITERS[ending]
    content = write(form.blank(day, portal.rulebook.on(day)))
    return as_file(content, f"{form.name}-{day}.{ending}", media_type)


def _participant(call: Call) -> str:
    if len(code := call.text("for")) > 40:
        raise bad_value("for", code, "a participant's code")
    return code


async def _document(kind: type[ScheduleDocument | ReserveBidDocument], call: Call) -> web.Response:
    key = idempotency_key(call) or str(uuid4())
    document = kind(submission_id=key, participant=_participant(call), content=await call.body())
    answer = await call.portal.submit(call.holder, document)
    return as_json(answer, status_of(answer))


async def _read(form: Form, call: Call) -> Upload:
    name = printable(PurePosixPath(call.text("name")).name[:100]) or "the file"
    # A misspelt statement or a hoped-for dry_run must not go unnoticed.
    if unknown := sorted(call.request.query.keys() - {"name", "for", *STATEMENTS}):
        expected = ", ".join(["name", "for", *statements_of(form._roles)])
        raise bad_value("the query", unknown[0], f"one of {expected}")
    stated = {each: text for each in STATEMENTS if (text := call.text(each).strip())}
    read = partial(form.read, name, await call.body(), call.portal.rulebook, stated)
    try:
        return await asyncio.get_running_loop().run_in_executor(_READERS, read)
    except SheetError as error:
        lines = str(error).splitlines()
        refusal = RefusalError(400, "malformed", lines[0], lines)
        refusal.body["unread_columns"] = error.unread_columns
        raise refusal from None


async def _preview(form: Form, call: Call) -> dict[str, object]:
    upload = await _read(form, call)
    return {"submitted": False, "parts": _count_parts(upload.batches), **upload.understood}


async def _upload(form: Form, call: Call) -> dict[str, object]:
    key = idempotency_key(call) or str(uuid4())
    upload, whose = await _read(form, call), _participant(call)
    batches = [
        batch.but(submission_id=f"{key}/{number}", participant=whose)
        for number, batch in enumerate(upload.batches, 1)
    ]
    if len(batches) > 1:
        # Days of readings are decided apart. Each is tried first, and then judged as of its trial.
        trials = [
            batch.but(submission_id=f"{key}/trial/{number}", trial=True)
            for number, batch in enumerate(batches, 1)
        ]
        _refuse_faults(upload, await _send(call, upload, trials, try_all=True))
        pairs = zip(batches, trials, strict=True)
        batches = [batch.but(tried_as=trial.submission_id) for batch, trial in pairs]
    answers = await _send(call, upload, batches)
    taken = _count_parts(b for b, answer in zip(batches, answers, strict=False) if answer.accepted)
    _refuse_faults(upload, answers, taken)
    return {"accepted": True, "submission_id": key, "parts": taken, **upload.understood}


def _count_parts(batches: Iterable[Batch]) -> int:
    return sum(len(batch.parts) for batch in batches)


async def _send(
    call: Call, upload: Upload, batches: list[Batch], *, try_all: bool = False
) -> list[Answer]:
    """Submit an upload's batches, and return their answers.

    The oldest day goes first and alone: a deadline or a reused key shows there, if anywhere.
    """
    first = await call.portal.submit(call.holder, batches[0])
    if first.code == "id-reused":
        reason = f"nothing of {upload.name} was taken: its key was used for another file"
        raise RefusalError(status_of(first), first.code, reason)
    if not (first.accepted or try_all):
        return [first]
    rest = (call.portal.submit(call.holder, batch) for batch in batches[1:])
    return [first, *await asyncio.gather(*rest)]


def _refuse_faults(upload: Upload, answers: list[Answer], taken: int = 0) -> None:
    if rejected := next((answer for answer in answers if not answer.accepted), None):
        outcome = (
            f"the market changed while {upload.name} was sent, and took only {taken} of its parts"
            if taken
            else f"nothing of {upload.name} was taken"
        )
        errors, unread = upload.faults(answers), upload.understood["unread_columns"]
        errors += [f"{upload.name}: columns not read: {some_of(unread)}"] if unread else []
        refusal = RefusalError(status_of(rejected), rejected.code, outcome, errors)
        refusal.body["unread_columns"] = unread
        raise refusal
