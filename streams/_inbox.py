"""What is at hand of one inbox."""

import math
from collections.abc import Iterator

from streams._batches import Fetched, InboxRecord


class Inbox:
    """The records that have been fetched from one inbox.

    `head` is the next record, if one is at hand. Without one, `position` is the next offset.

    `end` is where the topic ended for a request that was sent at the monotonic time `asked_at`.
    """

    def __init__(self, topic: str, position: int) -> None:
        self.topic = topic
        self.position = position
        self.head: InboxRecord | None = None
        self.end = position
        self.asked_at = -math.inf
        self._rest: Iterator[InboxRecord] = iter(())

    def pop(self) -> InboxRecord:
        assert self.head is not None
        record, self.head = self.head, next(self._rest, None)
        return record

    def fill(self, fetched: Fetched) -> None:
        def records() -> Iterator[InboxRecord]:
            yield from fetched
            self.position = fetched.reached

        self._rest = records()
        self.head = next(self._rest, None)
