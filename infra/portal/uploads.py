"""Files in, whole or not at all, and templates out."""

import asyncio
from collections.abc import Iterator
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
from schemas.files.sheets import WRITERS
from schemas.files.text import printable
from schemas.files.uploads import FORMS, Form, Upload
from schemas.messages.balancing_offers import ReserveBidDocument
from schemas.messages.base import Answer
from schemas.messages.scheduling import ScheduleDocument
from streams.catalogue.names import dashed, headline

_FOR = {"for": "The participant for whom the market operator sends it."}
_FILE = "application/octet-stream"
_READERS = ThreadPoolExecutor(2, "upload")  # A large workbook takes seconds.


def routes() -> Iterator[Route]:
    for name, form in FORMS.items():
        parameters = {"name": "The file's name, for messages.", **_FOR}
        yield Route(
            "POST",
            f"/api/files/{name}",
            partial(_upload, form),
            SENDERS,
            f"CSV or XLSX. {form.about}",
            "files",
            parameters,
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


async def _upload(form: Form, call: Call) -> dict[str, object]:
    key = idempotency_key(call) or str(uuid4())
    name = printable(PurePosixPath(call.text("name")).name[:100]) or "the file"
    read = partial(form.read, name, await call.body(), call.portal.rulebook)
    upload = await asyncio.get_running_loop().run_in_executor(_READERS, read)
    # Each batch is whole by itself. Several are decided apart, so all are tried before any is sent.
    if len(upload.batches) > 1:
        _refuse_faults(upload, await _send(call, upload, f"{key}/trial", trial=True))
    answers = await _send(call, upload, key, trial=False)
    taken = sum(len(b.parts) for b, a in zip(upload.batches, answers, strict=True) if a.accepted)
    _refuse_faults(upload, answers, taken)
    return {"accepted": True, "submission_id": key, "parts": taken}


async def _send(call: Call, upload: Upload, key: str, *, trial: bool) -> list[Answer]:
    stamp = {"participant": _participant(call), "trial": trial}
    batches = [
        batch.but(submission_id=f"{key}/{number}", **stamp)
        for number, batch in enumerate(upload.batches, 1)
    ]
    # If the key was used for another file, the first batch shows it before any other is taken.
    first = [await call.portal.submit(call.holder, batch) for batch in batches[:1]]
    if first and first[0].code == "id-reused":
        reason = f"nothing of {upload.name} was taken: its key was used for another file"
        raise RefusalError(status_of(first[0]), first[0].code, reason)
    rest = (call.portal.submit(call.holder, batch) for batch in batches[1:])
    return [*first, *await asyncio.gather(*rest)]


def _refuse_faults(upload: Upload, answers: list[Answer], taken: int = 0) -> None:
    if rejected := next((answer for answer in answers if not answer.accepted), None):
        outcome = (
            f"the market changed while {upload.name} was sent, and took only {taken} of its parts"
            if taken
            else f"nothing of {upload.name} was taken"
        )
        raise RefusalError(status_of(rejected), rejected.code, outcome, upload.faults(answers))
