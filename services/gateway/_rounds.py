"""Reading the inboxes in turn, so that a flood delays only its sender."""

import heapq
import math
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from confluent_kafka import TIMESTAMP_LOG_APPEND_TIME

from streams._batches import InboxRecord
from streams._inbox import Inbox

IN_FLIGHT, IN_FLIGHT_BYTES = 500, 1_000_000
_ROUND, _ROUND_BYTES = 4000, 4_000_000
_LEAST_SHARE = 20
# With no answer for this long, a stage is down. Its work then waits in its input, not the inbox.
_STALLED_SECONDS = 5


@dataclass
class Sender:
    """A participant's inbox, and what the gateway has passed on from it.

    `in_flight` has the sizes of its submissions that a stage has not answered yet, by id.
    """

    code: str
    inbox: Inbox
    is_operator: bool = False
    is_grid_operator: bool = False
    in_flight: dict[str, int] = field(default_factory=dict)
    in_flight_bytes: int = 0
    progress_at: float = 0.0
    is_stalled: bool = False

    def sent(self, submission_id: str, size: int) -> None:
        if not self.in_flight:
            self.progress_at = time.monotonic()
        self.in_flight_bytes += size - self.in_flight.get(submission_id, 0)
        self.in_flight[submission_id] = size

    def answered(self, submission_id: str) -> None:
        self.in_flight_bytes -= self.in_flight.pop(submission_id, 0)

    def heard_from_stage(self) -> None:
        self.progress_at, self.is_stalled = time.monotonic(), False

    def room(self) -> tuple[int, int]:
        """How many more records and bytes it may have in flight."""
        count, size = IN_FLIGHT - len(self.in_flight), IN_FLIGHT_BYTES - self.in_flight_bytes
        if min(count, size) > 0:
            return count, size
        if self.is_stalled or time.monotonic() - self.progress_at > _STALLED_SECONDS:
            self.in_flight.clear()
            self.in_flight_bytes, self.is_stalled = 0, True
            return IN_FLIGHT, IN_FLIGHT_BYTES
        return 0, 0


class Cut:
    """An instant up to which every inbox must be read before the clock may pass it.

    Only a request sent from the monotonic time `since` on shows that an inbox holds no more.
    """

    def __init__(self, at_ms: int, since: float) -> None:
        self.at_ms, self.since = at_ms, since
        self._ends: dict[str, int] = {}

    def leave_out(self, inbox: Inbox) -> None:
        self._ends[inbox.topic] = 0

    def is_reached(self, inbox: Inbox) -> bool:
        if inbox.asked_at >= self.since:
            self._ends.setdefault(inbox.topic, inbox.end)
        end = self._ends.get(inbox.topic, math.inf)
        if inbox.head is None:
            return inbox.position >= end
        return appended_ms(inbox.head) > self.at_ms or (inbox.head.offset() or 0) >= end


def appended_ms(record: InboxRecord) -> int:
    """A time that the sender could set counts for nothing, and the record as just arrived."""
    whose, time_ms = record.timestamp()
    return time_ms if whose == TIMESTAMP_LOG_APPEND_TIME else time.time_ns() // 1_000_000


def next_round(
    senders: Iterable[Sender],
    room_of: Callable[[Sender], tuple[int, int]],
    may_go: Callable[[Sender, InboxRecord], bool],
) -> list[InboxRecord]:
    """A share of each inbox, the operators' first and then the longest waiting, by append time."""
    waiting = [(sender, head) for sender in senders if (head := sender.inbox.head) is not None]
    waiting.sort(key=lambda each: (not each[0].is_operator, appended_ms(each[1])))
    share = max(_LEAST_SHARE, _ROUND // max(1, len(waiting)))
    turns, round_bytes = [], 0
    for sender, _ in waiting:
        count, size = room_of(sender)
        turn, inbox = list[InboxRecord](), sender.inbox
        count, most_bytes = min(count, share), round_bytes + size
        while len(turn) < count and round_bytes < most_bytes:
            if inbox.head is None or not may_go(sender, inbox.head):
                break
            turn.append(inbox.pop())
            # One large record must not end the round for everyone who waits behind its sender.
            round_bytes += min(turn[-1].size, IN_FLIGHT_BYTES)
        turns.append(turn)
        if round_bytes >= _ROUND_BYTES and not sender.is_operator:
            break
    return list(heapq.merge(*turns, key=appended_ms))
