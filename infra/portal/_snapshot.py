"""A trader's consistent snapshot, with the place in the stream from which to go on."""

from collections.abc import Iterator
from uuid import uuid4

from aiohttp import web

from infra.access.holders import SENDERS
from infra.portal.mirror import Query
from infra.portal.routing import JSON, Call, Route, as_json
from infra.portal.submissions import status_of
from schemas.messages.intraday import RequestSnapshot, TradingSnapshot
from streams.catalogue import outbox
from streams.catalogue.intraday import DEPTH_CHANGES


def routes() -> Iterator[Route]:
    summary = (
        "Your open orders, positions and guarantee and all intraday books at one instant, as "
        "`snapshot`, and as `stream` the parameters of /api/stream that go on from there."
    )
    yield Route("GET", "/api/snapshot", _snapshot, SENDERS, summary, "queries")


async def _snapshot(call: Call) -> web.Response:
    """The caller's trading snapshot, and the offsets from which to follow on.

    The intraday stage takes it, since no reader sees two topics at the same point.
    """
    mirror, own = call.portal.mirror, outbox(call.holder.code)
    own_offset, depth_offset = mirror.end(own), mirror.end(DEPTH_CHANGES)
    request = RequestSnapshot(submission_id=f"snapshot-{uuid4()}")
    answer = await call.portal.submit(call.holder, request)
    if not answer.accepted:
        return as_json(answer, status_of(answer))
    kind = TradingSnapshot.__name__
    [stored] = mirror.find(Query(own, [kind], key_contains=answer.key, start=own_offset))
    stream = (
        f'{{"topics":"outbox,{DEPTH_CHANGES.name}","from":"{stored.offset + 1}.{depth_offset}"}}'
    )
    return web.Response(text=f'{{"snapshot":{stored.json},"stream":{stream}}}', content_type=JSON)
