"""Server-sent events. Each reader goes through the mirror at its own pace, and delays no other.

An event's id holds the next offset of each topic asked for. Offsets are the broker's, so a
stream resumes after a restart of the portal too, or at another one.
"""

import asyncio
import re
from collections.abc import Iterator
from contextlib import suppress

from aiohttp import web

from infra.access.holders import ANYONE, EVERYONE, SENDERS, cleared_for
from infra.portal.feed import Feed
from infra.portal.limits import SLOW_SECONDS
from infra.portal.refusal import bad_value
from infra.portal.routing import Call, Route, require
from streams.catalogue import RESULTS, outbox
from streams.topic import Topic

EVENT_STREAM = "text/event-stream"
_NEVER_WAITS_BYTES = 8192
_NAMED = {topic.name: topic for topic in RESULTS}


def routes() -> Iterator[Route]:
    parameters = {
        "topics": "Topics that you may query, and outbox for your own events, with commas.",
        "from": "now, start, or an event's id. The header Last-Event-ID overrides it. For one "
        "topic, the `next` of a query is such an id.",
    }
    summary = "Messages as they are committed, as server-sent events named after their types."
    yield Route(
        "GET",
        "/api/stream",
        _stream,
        EVERYONE,
        summary,
        "queries",
        parameters,
        media_type=EVENT_STREAM,
    )


async def _stream(call: Call) -> web.StreamResponse:
    portal = call.portal
    topics = [_topic(call, name) for name in dict.fromkeys(call.text("topics").split(","))]
    offsets = _start(call, topics)
    response = web.StreamResponse(headers={"Content-Type": EVENT_STREAM, "X-Accel-Buffering": "no"})
    feed = portal.feed
    with (
        call.limiter.stream(call.caller),
        feed.listening(topics) as news,
        suppress(ConnectionError),
    ):
        await response.prepare(call.request)
        text = f"retry: 1000\nid: {_id(offsets)}\n\n"
        while not feed.closed and _still_admitted(call):
            await _write(call.request, response, text.encode())
            news.clear()
            if any(map(feed.since, topics, offsets)):
                await asyncio.sleep(0)  # One who is far behind takes turns with the rest.
            else:
                await news.wait()
            text = "".join(_events(feed, topics, offsets)) or ":\n\n"  # A comment tests the line.
    return response


async def _write(request: web.Request, response: web.StreamResponse, data: bytes) -> None:
    """Write to a stream, and cut off a reader that takes too long.

    A timer costs as much as a write, so only a write that may have to wait gets one.
    """
    transport = request.transport
    if not transport or transport.get_write_buffer_size() + len(data) < _NEVER_WAITS_BYTES:
        return await response.write(data)
    cut_off = asyncio.get_running_loop().call_later(SLOW_SECONDS, transport.abort)
    try:
        return await response.write(data)
    finally:
        cut_off.cancel()


def _events(feed: Feed, topics: list[Topic], offsets: list[int]) -> Iterator[str]:
    """The events that follow these offsets. It advances `offsets` as it goes."""
    for place, topic in enumerate(topics):
        for stored in feed.since(topic, offsets[place]):
            offsets[place] = stored.offset + 1
            yield f"event: {stored.type}\nid: {_id(offsets)}\ndata: {stored.json}\n\n"


def _still_admitted(call: Call) -> bool:
    holder = call.holder
    return holder is ANYONE or call.portal.doorkeeper.find(holder.code, holder.person) == holder


def _topic(call: Call, name: str) -> Topic:
    if name == "outbox":
        require(call.holder, SENDERS, "an outbox")
        return outbox(call.holder.code)
    if name not in _NAMED:
        raise bad_value("topics", name, f"outbox or some of {', '.join(_NAMED)}")
    require(call.holder, cleared_for(_NAMED[name]), name)
    return _NAMED[name]


def _start(call: Call, topics: list[Topic]) -> list[int]:
    text = call.request.headers.get("Last-Event-ID") or call.text("from", "now")
    if text in ("now", "start"):
        return [call.portal.mirror.end(topic) if text == "now" else 0 for topic in topics]
    parts = text.split(".")
    if len(parts) != len(topics) or not all(re.fullmatch(r"[0-9]{1,18}", p) for p in parts):
        raise bad_value("from", text, "now, start, or the id of an event of the same topics")
    return [int(part) for part in parts]


def _id(offsets: list[int]) -> str:
    return ".".join(map(str, offsets))
