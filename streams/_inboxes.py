"""Reading inboxes, each at its own pace, so that what one sender wrote holds up no other."""

import asyncio
import logging
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, Self

from aiokafka.errors import KafkaError, OffsetOutOfRangeError, TopicAuthorizationFailedError
from aiokafka.protocol.api import Request
from aiokafka.protocol.fetch import FetchRequest_v11
from aiokafka.structs import TopicPartition
from confluent_kafka import TopicPartition as Place
from confluent_kafka.admin import OffsetSpec

from schemas.errors import OperationError
from schemas.messages.base import Offset
from streams._batches import Fetched, InboxRecord
from streams._inbox import Inbox
from streams._wire import connect
from streams.bus import TIMEOUT_SECONDS, Bus
from streams.topic import MAX_MESSAGE_BYTES, MAX_SUBMISSION_BYTES

_IDLE_WAIT_MS, _BUSY_WAIT_MS = 100, 10
_RETRY_SECONDS = 0.2
_COMMITTED_ONLY = 1

log = logging.getLogger(__name__)


class _Fetch(Request[FetchRequest_v11]):  # type: ignore[misc]
    """aiokafka's own request knows no sessions, and would list every idle inbox each time."""

    API_KEY = 1

    def __init__(self, *fields: object) -> None:
        self._fields = fields

    def build(self, request_struct_class: Any) -> Any:
        return request_struct_class(*self._fields)


class _Session:
    """What one broker remembers of our requests, so that each names only what changed."""

    def __init__(self) -> None:
        self._id = self._epoch = 0
        self._known: dict[str, int] = {}

    def request(self, inboxes: Iterable[Inbox], wait_ms: int) -> _Fetch:
        known, self._known = self._known, {inbox.topic: inbox.position for inbox in inboxes}
        changed = [
            (topic, [(0, -1, position, -1, MAX_SUBMISSION_BYTES)])
            for topic, position in self._known.items()
            if known.get(topic) != position
        ]
        dropped = [(topic, [0]) for topic in known.keys() - self._known.keys()]
        limits = wait_ms, 1, MAX_MESSAGE_BYTES, _COMMITTED_ONLY
        return _Fetch(-1, *limits, self._id, self._epoch, changed, dropped, "")

    def go_on(self, session_id: int) -> None:
        """A broker that keeps no session answers with the id 0."""
        self._id = session_id
        if session_id and self._epoch < 2**31 - 1:
            self._epoch += 1
        else:
            self.restart()

    def restart(self) -> None:
        self._epoch, self._known = 0, {}


class InboxReader:
    """Reads all inboxes.

    It fetches for an inbox only when nothing of it is at hand, and only during `wait`.
    """

    def __init__(self, bus: Bus) -> None:
        self.inboxes: dict[str, Inbox] = {}
        self._bus = bus
        self._loop = asyncio.new_event_loop()
        self._sessions: defaultdict[int | None, _Session] = defaultdict(_Session)
        self._fetching: dict[int | None, asyncio.Task[None]] = {}
        self._awaited: set[str] = set()
        try:
            self._client = self._loop.run_until_complete(connect(bus))
        except KafkaError as error:
            raise OperationError(f"no Kafka broker answers at {bus.address}: {error}") from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        async def finish() -> None:
            for task in self._fetching.values():
                task.cancel()
            await asyncio.gather(*self._fetching.values(), return_exceptions=True)
            await self._client.close()

        self._loop.run_until_complete(finish())
        self._loop.close()

    def follow(self, topic: str, position: int) -> Inbox:
        return self.inboxes.setdefault(topic, Inbox(topic, position))

    def wait(self, seconds: float, *, hurry: bool = False) -> None:
        """Wait until a broker replies. In a hurry, brokers are asked to reply even with nothing."""
        empty = [inbox for inbox in self.inboxes.values() if inbox.head is None]
        wait_ms = (
            0 if hurry else _IDLE_WAIT_MS if len(empty) == len(self.inboxes) else _BUSY_WAIT_MS
        )
        by_leader: defaultdict[int | None, list[Inbox]] = defaultdict(list)
        for inbox in empty:
            if inbox.topic not in self._awaited:
                by_leader[self._leader_of(inbox)].append(inbox)
        for leader in by_leader.keys() - self._fetching.keys():
            self._awaited.update(inbox.topic for inbox in by_leader[leader])
            fetch = self._fetch(leader, by_leader[leader], wait_ms)
            self._fetching[leader] = self._loop.create_task(fetch)
        if not self._fetching:
            return time.sleep(seconds)
        first = asyncio.wait(
            self._fetching.values(), timeout=seconds, return_when=asyncio.FIRST_COMPLETED
        )
        self._loop.run_until_complete(first)
        for leader in [leader for leader, task in self._fetching.items() if task.done()]:
            self._fetching.pop(leader).result()
        return None

    def _leader_of(self, inbox: Inbox) -> int | None:
        leader: int | None = self._client.cluster.leader_for_partition(
            TopicPartition(inbox.topic, 0)
        )
        return None if leader == -1 else leader

    async def _fetch(self, leader: int | None, inboxes: list[Inbox], wait_ms: int) -> None:
        try:
            if leader is None:
                await self._find_leaders(inboxes)
            elif not await self._ask(leader, inboxes, wait_ms):
                self._sessions[leader].restart()
                await asyncio.sleep(_RETRY_SECONDS)
                await self._client.force_metadata_update()
        finally:
            self._awaited.difference_update(inbox.topic for inbox in inboxes)

    async def _find_leaders(self, inboxes: list[Inbox]) -> None:
        """A topic that does not exist holds nothing, and must not hold up the clock."""
        asked_at = time.monotonic()
        if await self._client.force_metadata_update():
            for inbox in inboxes:
                if self._client.cluster.partitions_for_topic(inbox.topic) is None:
                    inbox.asked_at, inbox.end = asked_at, inbox.position
        if any(self._leader_of(inbox) is None for inbox in inboxes):
            await asyncio.sleep(_RETRY_SECONDS)

    async def _ask(self, leader: int, inboxes: list[Inbox], wait_ms: int) -> bool:
        """Whether the broker could answer for all of them."""
        session, asked_at = self._sessions[leader], time.monotonic()
        try:
            reply = await self._client.send(leader, session.request(inboxes, wait_ms))
        except (KafkaError, OSError):
            return False
        if reply.error_code:
            return False
        session.go_on(reply.session_id)
        failed = set()
        for topic, [(_, error, _, end, _, aborted, _, data)] in reply.topics:
            inbox = self.inboxes[topic]
            if error:
                failed.add(topic)
                self._mend(inbox, error)
            else:
                inbox.end = end
                inbox.fill(Fetched(topic, inbox.position, data or b"", aborted or ()))
        for inbox in inboxes:
            if inbox.topic not in failed:
                inbox.asked_at = asked_at
        return not failed

    def _mend(self, inbox: Inbox, error: int) -> None:
        if error == TopicAuthorizationFailedError.errno:
            raise OperationError(f"{self._bus.login.user} may not read {inbox.topic}")
        if error == OffsetOutOfRangeError.errno:
            wanted = {Place(inbox.topic, 0): OffsetSpec.earliest()}
            [found] = self._bus.admin.list_offsets(wanted, request_timeout=TIMEOUT_SECONDS).values()
            if not found.exception():
                log.info("%s has no offset %s any more", inbox.topic, inbox.position)
                inbox.position = found.result().offset


def inbox_records(bus: Bus, ends: Iterable[Offset]) -> Iterator[InboxRecord]:
    """Every committed record before these offsets, one inbox after another."""
    with InboxReader(bus) as reader:
        for end in ends:
            inbox, heard_at = reader.follow(end.topic, 0), time.monotonic()
            while inbox.position < end.offset:
                reader.wait(_RETRY_SECONDS, hurry=True)
                while inbox.head is not None:
                    if ((record := inbox.pop()).offset() or 0) < end.offset:
                        yield record
                    heard_at = time.monotonic()
                if time.monotonic() - heard_at > 4 * TIMEOUT_SECONDS:
                    raise OperationError(f"{end.topic} gave nothing for two minutes")
            del reader.inboxes[end.topic]
