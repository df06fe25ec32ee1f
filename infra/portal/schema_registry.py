"""The read side of Confluent's Schema Registry API, over the published schemas.

A subject is a message's full name, such as wattbus.Trade, alone or after a topic's name and a
hyphen. A serializer that registers or looks up a schema may name any subject, such as its
topic's, and gets the id if the schema is ours.

Apicurio's Java serializers write the same framing, but ask their own API for the ids. The three
routes that they need are here too.
"""

import json
from collections.abc import Callable, Iterator
from functools import cache

from aiohttp import web
from fastavro.schema import to_parsing_canonical_form

from infra.access.holders import EVERYONE
from infra.portal.routing import Call, Handler, Route, as_json
from schemas.avro.subjects import MEDIA_TYPE, Version, bundle, subjects

_MAX_SCHEMA_BYTES = 500_000
_APICURIO = "apis/registry/v3"
_CONFIG, _MODE = {"compatibilityLevel": "BACKWARD_TRANSITIVE"}, {"mode": "READONLY"}


@cache
def _by_id() -> dict[str, Version]:
    return {str(each["id"]): each for versions in subjects().values() for each in versions}


@cache
def _by_shape() -> dict[str, Version]:
    return {to_parsing_canonical_form(json.loads(v["schema"])): v for v in _by_id().values()}


def _error(code: int, message: str) -> web.Response:
    return as_json({"error_code": code, "message": message}, code // 100)


def error_body(status: int, reason: str) -> dict[str, object]:
    """Any other refusal under /registry, in the form that Confluent's clients decode."""
    return {"error_code": status, "message": reason}


def _subject_versions(call: Call) -> list[Version]:
    """A subject's versions. It may be named by record, or by topic and record."""
    subject = call.text("subject")
    return [each | {"subject": subject} for each in subjects().get(subject.rpartition("-")[2], ())]


def _no_subject(call: Call) -> web.Response:
    return _error(
        40401,
        f"Subject {call.text('subject')[:200]!r} not found. A topic carries many kinds of message, "
        "so use the record-name or the topic-record-name strategy",
    )


def _with_id(pick: Callable[[Version], object]) -> Handler:
    def handle(call: Call) -> object:
        found = _by_id().get(call.text("id"))
        return pick(found) if found else _error(40403, "Schema not found")

    return handle


def _versions(call: Call) -> object:
    return [each["version"] for each in _subject_versions(call)] or _no_subject(call)


def _with_version(pick: Callable[[Version], object]) -> Handler:
    def handle(call: Call) -> object:
        if not (versions := _subject_versions(call)):
            return _no_subject(call)
        named = {str(each["version"]): each for each in versions}
        found = (named | {"latest": versions[-1], "-1": versions[-1]}).get(call.text("version"))
        return pick(found) if found else _error(40402, "Version not found")

    return handle


async def _find(call: Call, schema_in: Callable[[bytes], str | bytes]) -> Version | web.Response:
    """The published version of the schema in a request's body, or the refusal."""
    too_long = _error(42201, f"expected a schema of under {_MAX_SCHEMA_BYTES:,} bytes")
    if (call.request.content_length or 0) >= _MAX_SCHEMA_BYTES:
        return too_long
    if len(body := await call.body()) >= _MAX_SCHEMA_BYTES:
        return too_long
    try:
        shape = to_parsing_canonical_form(json.loads(schema_in(body)))
    except Exception:  # fastavro has no one type for a bad schema.
        return _error(42201, "Invalid schema")
    unknown = "Schema not found: this registry holds only the market's own, and takes no others"
    return _by_shape().get(shape) or _error(40403, unknown)


async def _look_up(call: Call) -> object:
    found = await _find(call, lambda body: json.loads(body)["schema"])
    return found | {"subject": call.text("subject")} if isinstance(found, dict) else found


async def _search_versions(call: Call) -> object:
    found = await _find(call, bytes)
    if not isinstance(found, dict):
        return found
    version = {
        "artifactId": found["subject"],
        "artifactType": "AVRO",
        "version": str(found["version"]),
        "state": "ENABLED",
        "contentId": found["id"],
        "globalId": found["id"],
    }
    return {"count": 1, "versions": [version]}


def _unwrapped(version: Version) -> object:
    return json.loads(version["schema"])


def _places(version: Version) -> object:
    return [{"subject": version["subject"], "version": version["version"]}]


def routes() -> Iterator[Route]:
    version = "subjects/{subject}/versions/{version}"
    content = f"{_APICURIO}/ids/contentIds/{{id}}"
    reads: list[tuple[str, Handler, str]] = [
        ("schemas/types", lambda _: ["AVRO"], "The kinds of schema."),
        ("schemas/ids/{id}", _with_id(dict), "A schema by the id in a record's header."),
        ("schemas/ids/{id}/schema", _with_id(_unwrapped), "The same, unwrapped."),
        ("schemas/ids/{id}/versions", _with_id(_places), "A schema's subject and version."),
        ("subjects", lambda _: sorted(subjects()), "Every message's full name."),
        ("subjects/{subject}/versions", _versions, "A subject's version numbers."),
        (version, _with_version(dict), "One version, or the latest."),
        (f"{version}/schema", _with_version(_unwrapped), "The same, unwrapped."),
        ("config", lambda _: _CONFIG, "How schemas change."),
        ("config/{subject}", lambda _: _CONFIG, "The same for every subject."),
        ("mode", lambda _: _MODE, "It takes no new schemas."),
        ("mode/{subject}", lambda _: _MODE, "The same for every subject."),
        (content, _with_id(_unwrapped), "A schema by its id, for Apicurio's deserializer."),
        (f"{content}/references", _with_id(lambda _: []), "None: every schema is whole."),
        ("wattbus.avsc", lambda _: bundle(), "The latest schemas in one file, to generate code."),
    ]
    for path, handler, summary in reads:
        yield Route("GET", f"/registry/{path}", handler, EVERYONE, summary, "schemas")
    for path in ("/registry/subjects/{subject}", "/registry/subjects/{subject}/versions"):
        summary = "The id of a schema that is one of the market's."
        yield Route("POST", path, _look_up, EVERYONE, summary, "schemas", takes=MEDIA_TYPE)
    path, summary = f"/registry/{_APICURIO}/search/versions", "The same, for Apicurio's serializer."
    yield Route("POST", path, _search_versions, EVERYONE, summary, "schemas", takes=MEDIA_TYPE)
