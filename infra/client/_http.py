"""Requests that are retried, and streams that resume."""

import asyncio
import json
import random
import ssl
from collections.abc import AsyncGenerator, AsyncIterator, Mapping
from time import monotonic
from typing import Any

import aiohttp

from infra.client._errors import MarketError, RejectedError, UnavailableError
from infra.client._types import Event

_WORTH_RETRYING = (408, 429, 502, 503, 504)
_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 0.1, 3
# The portal gives up on an answer after 60 seconds, and tests a quiet stream every 15.
_REQUEST_TIMEOUT = aiohttp.ClientTimeout(total=None, sock_connect=10, sock_read=70)
_STREAM_TIMEOUT = aiohttp.ClientTimeout(total=None, sock_connect=10, sock_read=45)


class _TryAgainError(Exception):
    pass


_PASSING = (_TryAgainError, aiohttp.ClientConnectionError, aiohttp.ClientPayloadError, TimeoutError)


class _Retries:
    """Pauses that double, with jitter so that clients do not all come back at once."""

    def __init__(self, patience: float, key: str | None = None) -> None:
        self._patience, self._key = patience, key
        self.reset()

    def reset(self) -> None:
        self._since: float | None = None
        self._pause = _FIRST_PAUSE_SECONDS

    async def after(self, failure: Exception) -> None:
        self._since = self._since or monotonic()
        is_hopeless = isinstance(failure, aiohttp.ClientSSLError)
        if is_hopeless or monotonic() - self._since >= self._patience:
            error = UnavailableError("unavailable", str(failure) or type(failure).__name__)
            error.key = self._key
            raise error from failure
        await asyncio.sleep(self._pause * random.uniform(0.5, 1))
        self._pause = min(2 * self._pause, _LONGEST_PAUSE_SECONDS)


class Connection:
    def __init__(self, url: str, token: str | None, ca: str | None, patience: float) -> None:
        self._url, self._patience = url.rstrip("/"), patience
        trust = ssl.create_default_context(cafile=ca) if ca else True
        self._session = aiohttp.ClientSession(
            headers={"Authorization": f"Bearer {token}"} if token else {},
            connector=aiohttp.TCPConnector(ssl=trust),
            timeout=_REQUEST_TIMEOUT,
        )

    async def close(self) -> None:
        await self._session.close()

    async def get(self, path: str, query: Mapping[str, object]) -> Any:
        return await self._call("GET", path, None, params=_texts(query))

    async def post(self, path: str, fields: Mapping[str, object], key: str) -> Any:
        """Post fields as JSON, and try again if no answer comes.

        Each attempt has the same key and body, so the market acts at most once.
        """
        headers = {"Idempotency-Key": key, "Content-Type": "application/json"}
        return await self._call("POST", path, key, data=_body(fields), headers=headers)

    async def _call(self, method: str, path: str, key: str | None, **options: Any) -> Any:
        retries = _Retries(self._patience, key)
        while True:
            try:
                async with self._session.request(method, self._url + path, **options) as response:
                    await _require_success(response)
                    return json.loads(await response.read())
            except _PASSING as failure:
                await retries.after(failure)

    async def events(self, topics: str, start: str) -> AsyncGenerator[Event, None]:
        retries, url = _Retries(self._patience), f"{self._url}/api/stream"
        while True:
            try:
                query = {"topics": topics, "from": start}
                async with self._session.get(
                    url, params=query, timeout=_STREAM_TIMEOUT
                ) as response:
                    await _require_success(response)
                    async for block in _blocks(response.content):
                        retries.reset()
                        start = block.get("id", start)  # The first says where "now" is.
                        if "data" in block:
                            yield Event(block["event"], json.loads(block["data"]), start)
                raise _TryAgainError("the stream has ended")
            except _PASSING as failure:
                await retries.after(failure)


async def _blocks(content: aiohttp.StreamReader) -> AsyncIterator[dict[str, str]]:
    """Whole server-sent events. aiohttp's own line reader refuses lines as long as a snapshot."""
    rest = b""
    async for chunk in content.iter_any():
        *blocks, rest = (rest + chunk).split(b"\n\n")
        for block in blocks:
            lines = (line.partition(": ") for line in block.decode().split("\n"))
            yield {name: value for name, _, value in lines}


async def _require_success(response: aiohttp.ClientResponse) -> None:
    if response.status == 200:
        return
    text = await response.text(errors="replace")
    try:
        refusal = json.loads(text)
        words = refusal["code"], refusal["reason"]
    except (ValueError, KeyError, TypeError):  # A proxy's page, or another server's.
        refusal, words = {}, (f"http-{response.status}", text[:200])
    if response.status in _WORTH_RETRYING:
        raise _TryAgainError(": ".join(words))
    kind = RejectedError if "article" in refusal else MarketError
    raise kind(*words, refusal.get("article", ""), refusal.get("field", ""))


def _texts(query: Mapping[str, object]) -> dict[str, str]:
    return {
        name: str(value).lower() if isinstance(value, bool) else str(value)
        for name, value in query.items()
        if value is not None
    }


def _body(fields: Mapping[str, object]) -> bytes:
    return json.dumps(fields, default=str).encode()
