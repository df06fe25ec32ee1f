"""What one partition of a stage commits together, and the one producer that may commit it."""

import logging
import time
from collections import deque
from collections.abc import Callable, Sequence
from operator import attrgetter

from confluent_kafka import KafkaException
from confluent_kafka import Message as KafkaRecord

from schemas.messages.base import Message, Stamp
from streams._postponement import Postponement
from streams.catalogue import CHANGELOGS, INBOX, INPUTS, OUTBOX, routes
from streams.codec import encode
from streams.context import Context
from streams.records import produce
from streams.state import State
from streams.topic import MAX_MESSAGE_BYTES

_RECORD_OVERHEAD_BYTES = 2000
_OWN = "own"
_KEY = attrgetter("key")
_QUIET_SECONDS, _QUIET_RECORDS = 5, 2000
_UNHURRIED_SECONDS = 1
_UNHURRIED_SHARE = 1 / 25  # Of the time, if a commit is so slow that one a second would take more.
_PATIENCE_SECONDS = 15  # Between two signs of life while the broker is away.

log = logging.getLogger(__name__)

Places = list[tuple[str, int, bool]]
"""Topics' names, each with a partition and whether it is a stage's input."""
_Record = tuple[Places, str, bytes | None]


class UnstorableError(Exception):
    """A stage made a message that no topic could hold."""


def payload_for(message: Message) -> bytes:
    try:
        payload = encode(message)
    except (OverflowError, TypeError, ValueError) as error:
        raise UnstorableError(f"a {type(message).__name__} cannot be encoded: {error}") from error
    if len(payload) > MAX_MESSAGE_BYTES - _RECORD_OVERHEAD_BYTES:
        raise UnstorableError(f"a {type(message).__name__} of {len(payload):,} bytes is too big")
    return payload


class Transaction:
    """A partition's open transaction. Creating it fences the previous producer and aborts its work.

    The broker finishes a transaction after it has acknowledged the commit, and a producer that
    begins the next too soon is made to wait 20 ms. Two that commit `in_turns` avoid that. They are
    fenced and used in the same order, so two rival copies of a stage cannot keep one each.
    """

    def __init__(
        self, stage: str, partition: int, context: Context, *, in_turns: bool = False
    ) -> None:
        self.inputs: list[KafkaRecord] = []
        self.messages: list[Message] = []
        self._cleared_at = time.monotonic()
        self._is_awaited, self._may_wait = False, True
        self._stage = stage
        self._partition = partition
        self._context = context
        names = [f"{stage}.{partition}", *([f"{stage}.{partition}.b"] if in_turns else [])]
        self._producers = deque(map(context.bus.producer, names))
        self._postponement = Postponement()
        self._places: list[Places] = []
        self._standing: dict[tuple[type, str], int] = {}
        self._records: list[_Record] = []
        self._first_stamp = 0
        self._commit_seconds = 0.0
        self._routes: dict[tuple[type, str], Places] = {}
        self._outboxes: set[str] = set()
        for producer in self._producers:
            self._persist(producer.init_transactions)

    @property
    def is_due(self) -> bool:
        """What nobody awaits could be worked through again, and is gathered for a while."""
        if (self.messages and self._is_awaited) or self._postponement.is_due:
            return True
        unhurried = max(_UNHURRIED_SECONDS, self._commit_seconds / _UNHURRIED_SHARE)
        patience = min(unhurried, _QUIET_SECONDS) if self.messages else _QUIET_SECONDS
        return time.monotonic() - self._cleared_at > patience or len(self.inputs) > _QUIET_RECORDS

    def hurry(self) -> None:
        """Make it due now, with all that was postponed."""
        self._postponement.end()

    def add(
        self, messages: Sequence[Message], *, is_awaited: bool = True, may_wait: bool = False
    ) -> None:
        """All of them or, if one has no topic, none.

        A running total takes the place of its earlier value, and so never comes later than the
        answer or the marker that counts on it.
        """
        self._is_awaited |= is_awaited
        self._may_wait &= may_wait
        for message, places in zip(messages, list(map(self._route, messages)), strict=True):
            if message.is_running_total:
                index = self._standing.setdefault((type(message), message.key), len(self.messages))
                if index < len(self.messages):
                    self.messages[index] = message
                    continue
            elif message.ends_running_totals:
                self._standing.clear()
            self.messages.append(message)
            self._places.append(places)

    def seal(self, state: State) -> None:
        """Encode everything. A row that was also published is encoded only once."""
        encoded = list(map(payload_for, self.messages))
        payloads = dict(zip(map(id, self.messages), encoded, strict=True))
        records = list(zip(self._places, map(_KEY, self.messages), encoded, strict=True))
        size = sum(map(len, encoded))
        if self._postponement.applies_to(len(self.inputs), size, may_wait=self._may_wait):
            self._records = self._postponing(records, state)
        else:
            self._records = [*self._released(state), *records]
        last = state.stamps.get(_OWN)
        self._first_stamp = last.number + 1 if last else 1
        if self._records:
            state.stamps[_OWN] = Stamp(number=self._first_stamp + len(self._records) - 1)
        changelog = [(self._context.bus.name(CHANGELOGS[self._stage]), self._partition, False)]
        for table, key, row in state.changes():
            payload = None if row is None else payloads.get(id(row)) or payload_for(row)
            self._records.append((changelog, f"{table}/{key}", payload))
            if row is not None and payload and (shelf := state.shelves.get(table)) is not None:
                shelf.remember_payload(key, row, payload)

    def commit(self) -> None:
        if self._records:
            producer, began_at = self._producers[0], time.monotonic()
            producer.begin_transaction()
            writer = f"{self._stage}.{self._partition}/".encode()
            for number, (places, key, payload) in enumerate(self._records, self._first_stamp):
                for topic, partition, is_input in places:
                    origin = b"%b%d" % (writer, number) if is_input else None
                    produce(producer, topic, partition, key, payload, origin)
            self._persist(producer.commit_transaction)
            self._producers.rotate()
            self._commit_seconds = time.monotonic() - began_at

    def clear(self) -> None:
        self.inputs, self.messages, self._places, self._records = [], [], [], []
        self._cleared_at = time.monotonic()
        self._is_awaited, self._may_wait = False, True
        self._standing.clear()

    def _postponing(self, records: list[tuple[Places, str, bytes]], state: State) -> list[_Record]:
        """The records for the outboxes. Those for other topics go into the state."""
        now, later = list[_Record](), []
        for places, key, payload in records:
            outboxes = [place for place in places if place[0] in self._outboxes]
            now.append((outboxes, key, payload))
            if len(outboxes) < len(places):
                later.append(payload)
        self._postponement.store(state, later)
        return now

    def _released(self, state: State) -> list[_Record]:
        return [
            ([p for p in self._route(message) if p[0] not in self._outboxes], message.key, payload)
            for message, payload in self._postponement.release(state)
        ]

    def _route(self, message: Message) -> Places:
        if known := self._routes.get((type(message), recipient := message.recipient)):
            return known
        bus, topics = self._context.bus, routes(self._stage, message)
        if (outbox := OUTBOX.of(recipient)) in topics and bus.name(outbox) not in self._outboxes:
            bus.create([INBOX.of(recipient), outbox])
            self._outboxes.add(bus.name(outbox))
        places = [
            (bus.name(topic), p, topic in INPUTS.values())
            for topic in topics
            for p in topic.partitions_for(message)
        ]
        if all(topic.partitions == 1 for topic in topics):
            self._routes[type(message), recipient] = places
        return places

    def _persist(self, call: Callable[[float], None]) -> None:
        """Retry while the broker is away. Any other failure needs the state rebuilt: a restart."""
        while True:
            try:
                self._context.monitor.beat()
                return call(_PATIENCE_SECONDS)
            except KafkaException as error:
                if not error.args[0].retriable() or self._context.stop.is_set():
                    raise
                log.warning("waiting for the broker: %s", error.args[0].str())
