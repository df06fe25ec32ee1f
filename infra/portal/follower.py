"""Keeps the mirror up to date with every result and every outbox."""

import logging
import threading
import time
from collections.abc import Callable, Iterable, Sequence

from confluent_kafka import OFFSET_BEGINNING, TopicPartition
from confluent_kafka import Message as KafkaRecord

from infra.portal.mirror import Arrived, Mirror
from schemas.messages.base import Offset
from schemas.messages.registry import ParticipantEntry
from schemas.messages.terms import MARKET_OPERATOR
from streams.bus import Bus
from streams.catalogue import RESULTS, outbox
from streams.catalogue.registry import REGISTER
from streams.codec import UnreadableError
from streams.records import in_portions, payload_of, poll
from streams.runner import decode_from
from streams.topic import Topic

_BATCH, _PORTION_BYTES = 500, 500_000
_REST_SECONDS, _ATTENTION_SECONDS = 0.2, 1
# While nobody is reading, a burst of orders has the processor first, but only for this long.
_GIVE_WAY_SECONDS, _BURST_REST_SECONDS = 15, 1

log = logging.getLogger(__name__)


class Follower:
    """Copies the bus's topics into the mirror.

    `positions` says how far it has read each `watched` topic, counting transaction markers.
    """

    def __init__(self, bus: Bus, mirror: Mirror) -> None:
        self.watched: frozenset[Topic] = frozenset()
        self.positions: dict[str, int] = {}
        self.beat: Callable[[], object] = lambda: None
        self.is_awaited: Callable[[], bool] = lambda: False
        self._bus = bus
        self._mirror = mirror
        self._topics: dict[str, Topic] = {}
        # It fetches only when it has stored all, so that no flood queues up before an answer.
        self._consumer = bus.consumer("portal", prefetch=1)
        self._wanted = threading.Event()
        self._wanted_until = 0.0

    def hurry(self) -> None:
        """Fetch without resting for a while, because a request is waiting.

        Otherwise it rests between fetches, each of which costs the broker a look at every topic.
        """
        self._wanted_until = time.monotonic() + _ATTENTION_SECONDS
        self._wanted.set()

    def catch_up(self) -> None:
        self._catch_up(RESULTS)
        entries = self._mirror.read(REGISTER, ParticipantEntry)
        self._catch_up([outbox(code) for code in (MARKET_OPERATOR, *(e.code for e in entries))])

    def follow(self, stopped: Callable[[], bool], tell: Callable[[list[Arrived]], None]) -> None:
        level_at, is_behind = time.monotonic(), False
        try:
            while not stopped():
                self._wanted.clear()
                is_wanted = self.is_awaited() or time.monotonic() < self._wanted_until
                if not is_wanted and time.monotonic() - level_at < _GIVE_WAY_SECONDS:
                    self._wanted.wait(_BURST_REST_SECONDS if is_behind else _REST_SECONDS)
                records = poll(self._consumer, _BATCH, 0.05)
                if not (is_behind := len(records) == _BATCH):
                    level_at = time.monotonic()
                for portion in in_portions(records, _PORTION_BYTES):
                    self._pass_on(self._store(portion), tell)
                self.beat()
                places = [TopicPartition(self._bus.name(topic), 0) for topic in self.watched]
                for place in self._consumer.position(places) if places else ():
                    self.positions[place.topic] = max(self.positions[place.topic], place.offset)
        finally:
            self._consumer.close()

    def _pass_on(self, batch: list[Arrived], tell: Callable[[list[Arrived]], None]) -> None:
        for arrived in batch:
            if isinstance(arrived.message, ParticipantEntry):
                self._assign(outbox(arrived.message.code), 0)
        if batch:
            tell(batch)

    def _catch_up(self, topics: Sequence[Topic]) -> None:
        named = {self._bus.name(topic): topic for topic in topics}
        ends, since = self._bus.ends(*topics), []
        for end in ends:
            topic = named[end.topic]
            if self._mirror.end(topic) > end.offset:  # The topic was made anew.
                self._mirror.forget(topic)
            since.append(Offset(topic=end.topic, partition=0, offset=self._mirror.end(topic)))
            self._assign(topic, end.offset)
        for portion in in_portions(self._bus.records(ends, since), _PORTION_BYTES):
            self._store(portion)

    def _assign(self, topic: Topic, offset: int) -> None:
        if (name := self._bus.name(topic)) not in self._topics:
            self._topics[name], self.positions[name] = topic, offset
            self._consumer.incremental_assign([TopicPartition(name, 0, offset or OFFSET_BEGINNING)])

    def _store(self, records: Iterable[KafkaRecord]) -> list[Arrived]:
        batch = []
        for record in records:
            topic = self._topics[record.topic() or ""]
            try:
                message = decode_from(topic, payload_of(record))
            except UnreadableError as error:
                log.error("skipped offset %s of %s: %s", record.offset(), topic.name, error)
            else:
                batch.append(Arrived(topic, record.offset() or 0, record.timestamp()[1], message))
        if batch:
            self._mirror.add(batch)
        return batch
