"""A route for each of the catalogue's results, and one for the caller's own outbox."""

import json
from collections.abc import Iterator, Sequence
from enum import EnumType
from functools import partial
from typing import Any

from aiohttp import web

from infra.access.holders import OVERSEERS, SIGNED_IN, cleared_for
from infra.portal.limits import MAX_PAGE, MAX_PAGE_BYTES
from infra.portal.mirror import Query, Stored
from infra.portal.refusal import RefusalError, bad_value
from infra.portal.routing import JSON, Call, Route, as_file, require
from schemas.files.sheets import WRITERS
from schemas.messages.base import Message
from streams.catalogue import OUTBOX, RESULTS
from streams.catalogue.names import headline
from streams.topic import Topic

_PARAMETERS = {
    "type": "Only these messages, such as Trade or Order,Trade. Any other parameter names a "
    "field of theirs and the value that it must have, as in side=buy.",
    "day": "Only this delivery day, as YYYY-MM-DD.",
    "month": "Only this month and its days, as YYYY-MM.",
    "latest": "true leaves only the last message for each key: an order as it now stands.",
    "from": "The first offset: the `next` of the page before.",
    "before": "Only offsets below this. With order=newest, the last offset of the page before.",
    "limit": f"1,000 by default, and at most {MAX_PAGE:,}. Large messages make a page shorter, so "
    "go on while `more` is true.",
    "order": "oldest or newest first.",
    "format": "json, csv or xlsx.",
}
_OF = {"of": "Whose outbox. Only the market operator and the regulator may name another's."}


def routes() -> Iterator[Route]:
    summary = "Your own answers, orders, trades, positions and invoices of the last 90 days."
    yield Route(
        "GET",
        "/api/outbox",
        _own,
        SIGNED_IN,
        summary,
        "queries",
        _PARAMETERS | _OF,
        gives=OUTBOX.messages,
    )
    for topic in RESULTS:
        yield Route(
            "GET",
            f"/api/topics/{topic.name}",
            partial(_page, topic),
            cleared_for(topic),
            headline(topic.messages[0]),
            "queries",
            _PARAMETERS,
            gives=topic.messages,
        )


def subject_of(call: Call) -> str:
    """The participant whose affairs a request is about."""
    code = call.text("of", call.holder.code)
    if code != call.holder.code:
        require(call.holder, OVERSEERS, "another participant's data")
    return code


def envelope(stored: Stored) -> str:
    return f'{{"offset":{stored.offset},"type":"{stored.type}","message":{stored.json}}}'


def _own(call: Call) -> web.Response:
    return _page(OUTBOX.of(subject_of(call)), call)


def _page(topic: Topic, call: Call) -> web.Response:
    query, form = _query(topic, call), call.choice("format", "json", *WRITERS)
    end = call.portal.mirror.end(topic)
    found = call.portal.mirror.find(query)
    is_cut = sum(stored.size for stored in found) >= MAX_PAGE_BYTES
    more = is_cut or len(found) == query.limit
    if form in WRITERS:
        if is_cut:
            reason = f"expected a sheet of under {MAX_PAGE_BYTES:,} bytes; add a filter"
            raise RefusalError(413, "too-large", reason)
        write, media_type = WRITERS[form]
        return as_file(write(_rows(found)), f"{topic.name}.{form}", media_type)
    reached = max((stored.offset + 1 for stored in found), default=query.start)
    following = reached if more and not query.newest_first else max(end, reached)
    items = ",".join(map(envelope, found))
    text = f'{{"items":[{items}],"next":{following},"more":{json.dumps(more)}}}'
    return web.Response(text=text, content_type=JSON)


def _query(topic: Topic, call: Call) -> Query:
    known = {kind.__name__: kind for kind in topic.messages}
    types = list(dict.fromkeys(call.text("type").split(","))) if call.text("type") else []
    if not known.keys() >= set(types):
        meant = [name for name in known if name.lower() in map(str.lower, types)]
        expected = f"some of {', '.join(sorted(known))}"
        if len(meant) == len(types):
            expected = f"{','.join(meant)}, with its capitals"
        raise bad_value("type", call.text("type"), expected)
    kinds = [known[name] for name in types or known]
    filters = (name for name in call.request.query if name not in _PARAMETERS | _OF)
    return Query(
        topic,
        types,
        period=str(call.day()) if call.text("day") else call.text("month") and call.month(),
        fields={name: _value(call, name, kinds) for name in filters},
        latest=call.choice("latest", "false", "true") == "true",
        start=call.number("from", 0),
        limit=call.number("limit", 1000, 1, MAX_PAGE),
        newest_first=call.choice("order", "oldest", "newest") == "newest",
        before=call.number("before", 10**18),
        max_bytes=MAX_PAGE_BYTES,
    )


def _value(call: Call, name: str, kinds: Sequence[type[Message]]) -> str | int:
    forms: list[Any] = [
        kind.model_fields[name].annotation for kind in kinds if name in kind.model_fields
    ]
    if not forms:
        raise bad_value("a parameter", name, f"a field, or one of {', '.join(_PARAMETERS)}")
    if all(isinstance(form, EnumType) for form in forms):
        return call.choice(name, *dict.fromkeys(each.value for form in forms for each in form))
    if forms[0] is bool:
        return call.choice(name, "true", "false") == "true"
    return call.number(name, 0, -(10**18)) if forms[0] in (int, int | None) else call.text(name)


def _rows(found: Sequence[Stored]) -> list[list[object]]:
    """Messages as rows, with a column for each field. A series or nested record stays JSON."""
    records = [{"type": stored.type, **json.loads(stored.json)} for stored in found]
    names = list(dict.fromkeys(["type", *(name for record in records for name in record)]))
    cells = ([record.get(name) for name in names] for record in records)
    return [
        list(names),
        *([json.dumps(c) if isinstance(c, list | dict) else c for c in row] for row in cells),
    ]
