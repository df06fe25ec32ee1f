"""A route says who may call it and what it takes. The server and OpenAPI both follow from that."""

import asyncio
import re
from collections.abc import Awaitable, Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from datetime import date

from aiohttp import web
from pydantic_core import to_json

from infra.access.holders import ANYONE, Clearance, Holder
from infra.portal.limits import MAX_BODY_BYTES, SLOW_SECONDS, Limiter
from infra.portal.portal import Portal
from infra.portal.refusal import RefusalError, bad_value
from schemas.calendar import MONTH_PATTERN
from schemas.messages.base import Record

JSON = "application/json"

# Threads of their own, so that no crowd of queries keeps a submission waiting for one.
_QUERIES = ThreadPoolExecutor(4, "query")


@dataclass(frozen=True)
class Call:
    """One request from a holder who may make it. `caller` is what its limits are counted under."""

    portal: Portal
    request: web.Request
    holder: Holder
    caller: str
    limiter: Limiter

    def text(self, name: str, default: str = "") -> str:
        return self.request.match_info.get(name) or self.request.query.get(name, default)

    def number(self, name: str, default: int, least: int = 0, most: int = 10**18) -> int:
        text = self.text(name, str(default))
        if not re.fullmatch(r"-?[0-9]{1,19}", text) or not least <= int(text) <= most:
            raise bad_value(name, text, f"a whole number from {least} to {most}")
        return int(text)

    def choice(self, name: str, *options: str) -> str:
        """A parameter that must be one of these options. The first is the default."""
        if (text := self.text(name, options[0])) not in options:
            raise bad_value(name, text, " or ".join(options))
        return text

    def day(self, name: str = "day") -> date:
        text = self.text(name)
        try:
            if re.fullmatch(r"20\d\d-\d\d-\d\d", text):
                return date.fromisoformat(text)
        except ValueError:
            pass
        raise bad_value(name, text, "a day of this century as YYYY-MM-DD")

    def month(self, name: str = "month") -> str:
        if not re.fullmatch(MONTH_PATTERN, text := self.text(name), re.ASCII):
            raise bad_value(name, text, "a month of this century as YYYY-MM")
        return text

    async def body(self) -> bytes:
        too_large = RefusalError(413, "too-large", f"expected at most {MAX_BODY_BYTES:,} bytes")
        if (self.request.content_length or 0) > MAX_BODY_BYTES:
            raise too_large
        try:
            return await asyncio.wait_for(self.request.read(), SLOW_SECONDS)
        except web.HTTPRequestEntityTooLarge:
            raise too_large from None
        except web.RequestPayloadError:
            raise RefusalError(400, "malformed", "the body's encoding is damaged") from None
        except TimeoutError:
            reason = f"expected the whole body within {SLOW_SECONDS} seconds"
            raise RefusalError(408, "too-slow", reason) from None


Handler = Callable[[Call], object]
"""A plain function runs in a thread. What it returns is sent as JSON, unless it is a response."""


@dataclass(frozen=True)
class Route:
    """One route of the API: its handler, who may call it, and its description.

    `parameters` describes those of the query. `takes` is a message, or a file's media type.
    """

    method: str
    path: str
    handler: Handler
    allowed: frozenset[Clearance]
    summary: str
    tag: str
    parameters: Mapping[str, str] = field(default_factory=dict)
    takes: type[Record] | str | None = None
    gives: tuple[type[Record], ...] = ()
    media_type: str = JSON

    def bound(
        self, portal: Portal, limiter: Limiter
    ) -> Callable[[web.Request], Awaitable[web.StreamResponse]]:
        async def handle(request: web.Request) -> web.StreamResponse:
            portal.follower.hurry()
            await portal.await_first_tick()
            call = _identify(portal, request, limiter)
            require(call.holder, self.allowed, request.path)
            if asyncio.iscoroutinefunction(self.handler):
                result = await self.handler(call)
            else:
                result = await asyncio.get_running_loop().run_in_executor(
                    _QUERIES, self.handler, call
                )
            return result if isinstance(result, web.StreamResponse) else as_json(result)

        return handle


def require(holder: Holder, allowed: frozenset[Clearance], what: str) -> None:
    if holder.clearance in allowed:
        return
    if holder is ANYONE:
        reason = f"{what} needs a token, sent as Authorization: Bearer TOKEN"
        raise RefusalError(401, "no-token", reason)
    roles = ", ".join(sorted(allowed))
    raise RefusalError(403, "not-authorised", f"{what} is for {roles}, not {holder.clearance}")


def _identify(portal: Portal, request: web.Request, limiter: Limiter) -> Call:
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    # Registry clients may be set up with a password of their own, which nothing here needs.
    holder = portal.doorkeeper.holder_of(token.strip()) if scheme.lower() == "bearer" else ANYONE
    caller = (holder and holder.code) or f"at {request.remote}"
    limiter.count_request(caller)
    if holder is None:
        raise RefusalError(401, "bad-token", "the token is wrong, expired, replaced or revoked")
    return Call(portal, request, holder, caller, limiter)


def as_json(content: object, status: int = 200) -> web.Response:
    return web.Response(body=to_json(content), status=status, content_type=JSON)


def as_file(content: bytes, name: str, media_type: str) -> web.Response:
    safe_name = re.sub(r"[^A-Za-z0-9._-]", "_", name)
    headers = {"Content-Disposition": f'attachment; filename="{safe_name}"'}
    return web.Response(body=content, content_type=media_type, headers=headers)
