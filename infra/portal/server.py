"""The portal as a service: one event loop for requests, and one thread that follows the bus."""

import asyncio
import logging
import resource
import ssl
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import cache

from aiohttp import web

from infra._suggestions import suggestion
from infra.access.connection import HTTP_PORT, check_exposure
from infra.access.holders import EVERYONE
from infra.broker.configuration import interface_for
from infra.portal import (
    _books,
    _dispatch,
    _forms,
    _snapshot,
    _trading,
    _worklist,
    credentials,
    dashboard,
    events,
    invoices,
    notes,
    publications,
    queries,
    register,
    schema_registry,
    submissions,
    uploads,
    views,
)
from infra.portal._reference import reference_page
from infra.portal.asyncapi import asyncapi
from infra.portal.limits import MAX_BODY_BYTES, MAX_STREAMS, Limiter
from infra.portal.mirror import Arrived
from infra.portal.openapi import Document, openapi
from infra.portal.portal import Portal
from infra.portal.refusal import RefusalError
from infra.portal.routing import Call, Route, as_json
from infra.settings import Settings
from schemas.errors import InputError, OperationError
from streams.runner import Context

_PARTS = (
    submissions,
    uploads,
    queries,
    views,
    _snapshot,
    _trading,
    _dispatch,
    _books,
    _worklist,
    _forms,
    invoices,
    notes,
    register,
    events,
    publications,
    credentials,
    schema_registry,
    dashboard,
)
_HEADERS = {
    # The chart library writes styles into the page. Nothing may write a script.
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    # No cookie is ever used, so another site's page gets only what its own token allows.
    "Access-Control-Allow-Origin": "*",
    "Access-Control-Allow-Headers": "Authorization, Content-Type, Idempotency-Key, Last-Event-ID",
}
_STATUS_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "1"}}

log = logging.getLogger(__name__)


@cache
def all_routes() -> tuple[Route, ...]:
    return (
        *(route for part in _PARTS for route in part.routes()),
        Route("GET", "/openapi.json", lambda _: _openapi(), EVERYONE, "This document.", "schemas"),
        Route(
            "GET",
            "/asyncapi.json",
            lambda call: asyncapi(call.portal.bus),
            EVERYONE,
            "The Kafka topics and their messages.",
            "schemas",
        ),
        Route("GET", "/docs", _docs, EVERYONE, "Both, to read.", "schemas", media_type="text/html"),
    )


def _docs(call: Call) -> web.Response:
    response = web.Response(text=_reference(call.portal), content_type="text/html")
    response.enable_compression()
    return response


@cache
def _reference(portal: Portal) -> str:
    return reference_page(_openapi(), asyncapi(portal.bus))


@cache
def _openapi() -> Document:
    return openapi(all_routes())


def serve(context: Context, settings: Settings) -> None:
    check_exposure(settings)
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(ValueError, OSError):  # Each stream is an open file.
        wanted = 2 * MAX_STREAMS if hard == resource.RLIM_INFINITY else min(hard, 2 * MAX_STREAMS)
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, wanted), hard))
    asyncio.run(_serve(context, settings))


async def _serve(context: Context, settings: Settings) -> None:
    portal, loop = Portal(context, settings), asyncio.get_running_loop()
    runner = web.AppRunner(_application(portal), access_log=None, shutdown_timeout=1)
    await runner.setup()

    def tell(batch: list[Arrived]) -> None:
        loop.call_soon_threadsafe(portal.take, batch)

    # Through the loop, so that the portal counts as stuck if either of the two is.
    portal.follower.beat = lambda: loop.call_soon_threadsafe(context.monitor.beat)
    beating = asyncio.create_task(portal.feed.beat())
    keeping = asyncio.create_task(portal.doorkeeper.keep_broker_in_step())
    keeping.add_done_callback(lambda _: context.stop.set())
    try:
        await _listen(runner, settings)
        context.ready()
        await asyncio.to_thread(portal.follower.follow, context.stop.is_set, tell)
        if keeping.done():
            keeping.result()
    finally:
        keeping.cancel()
        beating.cancel()
        portal.feed.close()
        await runner.cleanup()


async def _listen(runner: web.AppRunner, settings: Settings) -> None:
    interface, port, tls = interface_for(settings.host), settings.http_port or HTTP_PORT, None
    try:
        if settings.tls_cert:
            tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
            tls.load_cert_chain(settings.tls_cert, settings.tls_key)
        await web.TCPSite(runner, interface, port, ssl_context=tls, backlog=1024).start()
    except OSError as error:
        raise OperationError(f"the portal cannot listen on {interface}:{port}: {error}") from None


def _application(portal: Portal) -> web.Application:
    app, limiter = (
        web.Application(middlewares=[_refusals], client_max_size=MAX_BODY_BYTES),
        Limiter(),
    )
    for route in all_routes():
        app.router.add_route(route.method, route.path, route.bound(portal, limiter))
    app.on_response_prepare.append(_add_headers)
    return app


async def _add_headers(_: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS | _STATUS_HEADERS.get(response.status, {}))
    response.headers.setdefault("Cache-Control", "no-store")


@web.middleware
async def _refusals(
    request: web.Request, handler: Callable[[web.Request], Awaitable[web.StreamResponse]]
) -> web.StreamResponse:
    if request.method == "OPTIONS":
        return web.Response(status=204)
    try:
        return await handler(request)
    except RefusalError as error:
        refusal = error
    except InputError as error:
        lines = str(error).splitlines()
        refusal = RefusalError(400, "malformed", lines[0], lines)
    except OperationError as error:
        log.error("%s %s: %s", request.method, request.path, error)
        refusal = RefusalError(503, "unavailable", "the bus does not answer; try again")
    except (web.HTTPNotFound, web.HTTPMethodNotAllowed) as error:
        reason = (
            f"there is no {request.method} {request.path[:200]}; /openapi.json lists the routes"
        )
        if isinstance(error, web.HTTPNotFound):
            reason += _suggested_path(request)
        refusal = RefusalError(error.status, "not-found", reason)
    if request.path.startswith("/registry"):
        body = schema_registry.error_body(refusal.status, str(refusal))
        return as_json(refusal.body | body, refusal.status)
    return as_json(refusal.body, refusal.status)


def _suggested_path(request: web.Request) -> str:
    """Only the last part is compared, or a long common beginning would make all look alike."""
    folder, _, typed = request.path.rpartition("/")
    paths = (each.canonical.rpartition("/") for each in request.app.router.resources())
    return suggestion(typed, (name for at, _, name in paths if at == folder and "{" not in name))
