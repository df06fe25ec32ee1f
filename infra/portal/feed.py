"""Tells the streams when a topic has grown, and what with."""

import asyncio
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NoReturn

from infra.portal.mirror import Mirror, Query, Stored
from streams.topic import Topic

HEARTBEAT_SECONDS = 15
EVENTS_A_WRITE = 100
_BYTES_A_WRITE = 100_000
_PLACES_REMEMBERED = 16


class Feed:
    """Hands the mirror's new messages to the open streams.

    Readers who are at the same place in a topic, as nearly all are, share one query.
    """

    def __init__(self, mirror: Mirror) -> None:
        self.closed = False
        self.readers = 0
        self._mirror = mirror
        self._listeners: defaultdict[str, set[asyncio.Event]] = defaultdict(set)
        self._pages: defaultdict[str, dict[int, list[Stored]]] = defaultdict(dict)

    def since(self, topic: Topic, offset: int) -> list[Stored]:
        pages = self._pages[topic.name]
        if offset not in pages:
            if len(pages) == _PLACES_REMEMBERED:
                del pages[next(iter(pages))]
            query = Query(topic, start=offset, limit=EVENTS_A_WRITE, max_bytes=_BYTES_A_WRITE)
            pages[offset] = self._mirror.find(query)
        return pages[offset]

    @contextmanager
    def listening(self, topics: Sequence[Topic]) -> Iterator[asyncio.Event]:
        """An event that is set whenever one of the topics grows, and at each heartbeat."""
        news = asyncio.Event()
        for topic in topics:
            self._listeners[topic.name].add(news)
        self.readers += 1
        try:
            yield news
        finally:
            self.readers -= 1
            for topic in topics:
                self._listeners[topic.name].discard(news)

    def wake(self, names: Iterable[str]) -> None:
        for name in names:
            self._pages.pop(name, None)
            for news in self._listeners.get(name, ()):
                news.set()

    async def beat(self) -> NoReturn:
        while True:
            await asyncio.sleep(HEARTBEAT_SECONDS)
            self.wake(self._listeners)

    def close(self) -> None:
        self.closed = True
        self.wake(self._listeners)
