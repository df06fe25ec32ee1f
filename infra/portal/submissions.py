"""A route for each submission that an inbox may carry."""

import asyncio
import json
import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice
from typing import TypeVar
from uuid import uuid4

from aiohttp import web
from pydantic import ValidationError
from pydantic_core import from_json, to_json

from infra._forms import FormField, fields_of
from infra.access.holders import SENDERS
from infra.portal.refusal import RefusalError, bad_value
from infra.portal.routing import Call, Route, as_json
from schemas.messages.base import Answer, Batch, Submission
from schemas.messages.gateway import TOO_FAST
from streams.catalogue import INBOX, INPUTS
from streams.catalogue.names import dashed, headline

MAX_KEY_LENGTH = 80  # Leaves room in an id for the number of a file's part.
_STATUSES = {
    "not-authorised": 403,
    "second-person": 403,
    "wrong-role": 403,
    TOO_FAST: 429,
    "too-many-snapshots": 429,
}
_LISTED_ERRORS = 50
_DAY = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_SECONDS_OF_THIS_CENTURY = range(946_684_800, 4_102_444_800)
_S = TypeVar("_S", bound=Submission)


def routes() -> Iterator[Route]:
    for kind in INBOX.messages:
        assert issubclass(kind, Submission)
        stage = next((name for name, topic in INPUTS.items() if kind in topic.messages), "gateway")
        path, handler = f"/api/submissions/{dashed(kind)}", partial(_submit, kind)
        yield Route("POST", path, handler, SENDERS, headline(kind), stage, takes=kind)


def idempotency_key(call: Call) -> str | None:
    key = call.request.headers.get("Idempotency-Key")
    if key is not None and not (0 < len(key) <= MAX_KEY_LENGTH and key.isprintable()):
        raise bad_value("Idempotency-Key", key, f"1 to {MAX_KEY_LENGTH} printable characters")
    return key


def status_of(answer: Answer) -> int:
    return 200 if answer.accepted else _STATUSES.get(answer.code, 422)


async def _submit(kind: type[Submission], call: Call) -> web.Response:
    submission = await asyncio.to_thread(
        read_submission, kind, await call.body(), idempotency_key(call)
    )
    answer = await call.portal.submit(call.holder, submission)
    return as_json(answer, status_of(answer))


def _refuse_repeated_keys(pairs: list[tuple[str, object]]) -> None:
    """Refuse a JSON object that repeats a key. A parser would silently keep the last."""
    seen = set()
    for name, _ in pairs:
        if name in seen:
            raise ValueError(f"the key {name[:80]!r} is given twice")
        seen.add(name)


def _misread_times(given: object, known: Sequence[FormField], path: str = "") -> Iterator[str]:
    """Days and instants that are counted in seconds. Pydantic would take some for days."""
    for field in known:
        value = given.get(field.name) if isinstance(given, dict) else None
        where = f"{path}{field.name}"
        if field.fields or field.type in ("day", "time"):
            is_series = isinstance(value, list)
            for index, item in enumerate(value if isinstance(value, list) else [value]):
                yield from _misread_time(item, field, f"{where}.{index}" if is_series else where)


def _misread_time(value: object, field: FormField, where: str) -> Iterator[str]:
    if field.fields:
        yield from _misread_times(value, field.fields, f"{where}.")
    elif field.type == "day" and value is not None and not _DAY.match(str(value)):
        yield str(bad_value(where, value, "a day as YYYY-MM-DD"))
    elif field.type == "time" and isinstance(value, int) and value in _SECONDS_OF_THIS_CENTURY:
        yield str(bad_value(where, value, "milliseconds since 1970, not seconds"))


def read_submission(kind: type[_S], body: bytes, key: str | None) -> _S:
    try:
        fields = from_json(body, allow_inf_nan=False)  # It bounds the nesting, so it goes first.
        json.loads(body, object_pairs_hook=_refuse_repeated_keys)
    except ValueError as error:
        raise RefusalError(400, "malformed", f"expected JSON: {error}") from None
    if not isinstance(fields, dict):
        raise bad_value("the body", fields, "a JSON object")
    given = fields.setdefault("submission_id", key or str(uuid4()))
    if key and given != key:
        raise bad_value("submission_id", given, f"the same as the Idempotency-Key, {key!r}")
    if issubclass(kind, Batch) and isinstance(parts := fields.get("parts"), list):
        for part in (each for each in parts if isinstance(each, dict)):
            part.setdefault("submission_id", "part")  # The stage gives it the batch's own.
    if faults := list(islice(_misread_times(fields, fields_of(kind)), _LISTED_ERRORS)):
        raise RefusalError(400, "malformed", faults[0], faults)
    try:
        # Strictly, so that neither "12" nor true is ever taken for a number.
        return kind.model_validate_json(to_json(fields), strict=True)
    except ValidationError as error:
        faults = [
            ".".join(map(str, fault["loc"]))
            + ("" if fault["type"] == "missing" else f", value {repr(fault['input'])[:80]}")
            + f": {fault['msg']}"
            for fault in error.errors(include_url=False)[:_LISTED_ERRORS]
            # A series whose first item is bad counts as empty too, which would only mislead.
            if not (
                fault["type"] == "too_short" and len(fault["input"]) >= fault["ctx"]["min_length"]
            )
        ]
        raise RefusalError(400, "malformed", faults[0], faults) from None
