"""The limits on size and rate. The OpenAPI document states them."""

import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from infra.portal.refusal import RefusalError

MAX_BODY_BYTES = 20_000_000
REQUESTS_A_SECOND = 200
BURST = 2_000
STREAMS_A_CALLER = 1_000
MAX_STREAMS = 10_000
MAX_PAGE = 10_000
MAX_PAGE_BYTES = 8_000_000
SLOW_SECONDS = 60

STATEMENT = (
    f"A body may have {MAX_BODY_BYTES:,} bytes, and {SLOW_SECONDS} seconds to arrive. Each "
    f"company, and without a token each address, may make {REQUESTS_A_SECOND} requests a second, "
    f"{BURST:,} in a burst, "
    f"and hold {STREAMS_A_CALLER:,} streams. A page has at most {MAX_PAGE:,} messages, "
    f"and ends with the one that takes it past {MAX_PAGE_BYTES:,} bytes."
)

_CALLERS_REMEMBERED = 100_000


class Limiter:
    """A leaky bucket for each caller, kept as the moment at which it will be empty."""

    def __init__(self) -> None:
        self._empty_at: dict[str, float] = {}
        self._streams: Counter[str] = Counter()

    def count_request(self, caller: str) -> None:
        now = time.monotonic()
        empty_at = max(self._empty_at.pop(caller, now), now)
        allowed = empty_at - now < BURST / REQUESTS_A_SECOND
        self._empty_at[caller] = empty_at + allowed / REQUESTS_A_SECOND
        if len(self._empty_at) > _CALLERS_REMEMBERED:
            del self._empty_at[next(iter(self._empty_at))]
        if not allowed:
            reason = f"expected at most {REQUESTS_A_SECOND} requests a second"
            raise RefusalError(429, "too-many-requests", reason)

    @contextmanager
    def stream(self, caller: str) -> Iterator[None]:
        if self._streams[caller] >= STREAMS_A_CALLER or self._streams.total() >= MAX_STREAMS:
            reason = f"expected at most {STREAMS_A_CALLER:,} streams each, {MAX_STREAMS:,} in all"
            raise RefusalError(429, "too-many-streams", reason)
        self._streams[caller] += 1
        try:
            yield
        finally:
            self._streams[caller] -= 1
            if not self._streams[caller]:
                del self._streams[caller]
