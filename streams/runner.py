"""Runs a stage on Kafka: a batch's output, state changes and input offsets commit together."""

import logging
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from threading import Event
from typing import Generic, NamedTuple

from confluent_kafka import OFFSET_BEGINNING, KafkaError, KafkaException, TopicPartition
from confluent_kafka import Message as KafkaRecord

from schemas.errors import OperationError, RuleError
from schemas.messages.base import DeadLetter, Message, Offset, Submission
from schemas.rulebooks.rulebook import Rulebook
from streams.bus import TIMEOUT_SECONDS, Bus, payload_of, poll, produce
from streams.catalogue import CHANGELOGS, INBOX, INPUTS, OUTBOX, routes
from streams.codec import UnreadableError, decode, encode, type_of
from streams.stage import S, Stage
from streams.state import Change
from streams.topic import MAX_MESSAGE_BYTES, MAX_SUBMISSION_BYTES, Topic

BATCH = 2000
_RECORD_OVERHEAD_BYTES = 2000

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Context:
    """What a service is given. It calls `ready` once it is working, and returns on `stop`."""

    bus: Bus
    rulebook: Rulebook
    simulated: bool = False
    stop: Event = field(default_factory=Event)
    ready: Callable[[], None] = lambda: None


class UnstorableError(Exception):
    """A stage made a message that no topic could hold."""


class _Output(NamedTuple):
    topic: str
    partition: int
    key: str
    payload: bytes | None


class Runner(Generic[S]):
    """One state for each partition of the stage's input.

    The offsets live in the changelog, beside the state that they belong to: a consumer group's
    offsets expire, and a market that has stood still for a week must not start over.
    """

    def __init__(self, stage: Stage[S], context: Context) -> None:
        self.stage = stage
        self.context = context
        self.bus = context.bus
        self.input = INPUTS[stage.name]
        self.states = [stage.new_state(context.rulebook) for _ in range(self.input.partitions)]
        for partition, state in enumerate(self.states):
            state.partition, state.partitions = partition, len(self.states)
        self._producer = self.bus.producer(stage.name)
        self._consumer = self.bus.consumer(stage.name)
        self._outputs: list[_Output] = []
        self._assigned: set[str] = set()
        self._mailboxes: set[str] = set()
        self._wary = False
        self._reported_at = 0.0
        self._unreported: dict[str, Offset] = {}

    def run(self) -> None:
        try:
            self._persist(self._producer.init_transactions)
            self._restore()
            self.follow(self.input)
            self._process([])
            self._commit()
            self.context.ready()
            while not self.context.stop.is_set():
                self._process(poll(self._consumer, BATCH, 0.1))
                self._commit()
                self._report_offsets()
        except KafkaException as error:
            raise OperationError(self._explain(error.args[0])) from None
        finally:
            self._consumer.close()

    def read(self, record: KafkaRecord) -> Message:
        """The message that the stage is given for a record."""
        return decode_from(self.input, payload_of(record))

    def after_batch(self) -> None:
        """A place for a subclass to bring in what no topic carries."""

    def follow(self, topic: Topic) -> None:
        """Start to read a topic from where the stage left it."""
        name = self.bus.name(topic)
        if name in self._assigned:
            return
        self._assigned.add(name)
        places = []
        for partition, state in enumerate(self.states[: topic.partitions]):
            stored = state.offsets.get(name)
            offset = stored.offset if stored else OFFSET_BEGINNING
            places.append(TopicPartition(name, partition, offset))
        self._consumer.incremental_assign(places)

    def handle(self, state: S, message: Message) -> None:
        """Queue all that follows from a message or, if that raises, nothing."""
        checkpoint = state.checkpoint()
        try:
            results = self.stage.step(state, message)
            for change in state.changes(checkpoint) if self._wary else ():
                _payload(change.value)
            self._queue(results)
        except Exception:
            state.undo(checkpoint)
            raise

    def set_aside(self, record: KafkaRecord, reason: str) -> None:
        where = _offset_of(record)
        log.error("dead letter from %s at offset %s: %s", where.topic, where.offset, reason)
        payload = payload_of(record)[:MAX_SUBMISSION_BYTES]
        self._queue(
            [
                DeadLetter(
                    stage=self.stage.name, reason=reason, payload=payload, **where.model_dump()
                )
            ]
        )

    def _restore(self) -> None:
        for record in self.bus.records(self.bus.ends(CHANGELOGS[self.stage.name])):
            table, _, key = (record.key() or b"").decode().partition("/")
            payload = record.value()
            change = Change(table, key, decode(payload) if payload else None)
            self.states[record.partition() or 0].restore(change)
        for state in self.states:
            state.reindex()

    def _process(self, batch: list[KafkaRecord]) -> None:
        try:
            self._take_all(batch)
        except UnstorableError:
            # Changes are encoded once a batch. Now each message's are, to find the one at fault.
            self._outputs.clear()
            for state in self.states:
                state.undo(0)
            self._wary = True
            self._take_all(batch)
            self._wary = False

    def _take_all(self, batch: list[KafkaRecord]) -> None:
        for record in batch:
            self._take(record)
        self.after_batch()
        changelog = self.bus.name(CHANGELOGS[self.stage.name])
        self._outputs += [
            _Output(changelog, partition, f"{table}/{key}", _payload(value))
            for partition, state in enumerate(self.states)
            for table, key, value in state.changes()
        ]

    def _take(self, record: KafkaRecord) -> None:
        where = _offset_of(record)
        state = self.states[where.partition]
        message = None
        try:
            message = self.read(record)
            self.handle(state, message)
        except UnreadableError as error:
            self.set_aside(record, str(error))
        except (KafkaException, OperationError):
            raise  # The bus failed, not the message: a restart will try it again.
        except Exception as error:
            log.exception("%s failed on a message", self.stage.name)
            self.set_aside(record, repr(error))
            if isinstance(message, Submission):
                reason = f"the {self.stage.name} service failed on this; the operator has a copy"
                self._queue([message.rejected(RuleError("internal-error", reason))])
        after = where.but(offset=where.offset + 1)
        state.offsets[where.topic] = self._unreported[f"{where.topic}/{where.partition}"] = after

    def _queue(self, messages: Iterable[Message]) -> None:
        outputs = []
        for message in messages:
            payload, key = _payload(message), message.key
            self._open_mailboxes(message.recipient)
            for topic in routes(self.stage.name, message):
                name = self.bus.name(topic)
                outputs += [_Output(name, p, key, payload) for p in topic.partitions_for(message)]
        self._outputs += outputs

    def _open_mailboxes(self, participant: str) -> None:
        if participant and participant not in self._mailboxes:
            self.bus.create([INBOX.of(participant), OUTBOX.of(participant)])
            self._mailboxes.add(participant)

    def _commit(self) -> None:
        if not self._outputs:
            return
        self._producer.begin_transaction()
        for output in self._outputs:
            produce(self._producer, *output)
        self._persist(self._producer.commit_transaction)
        self._outputs.clear()
        for state in self.states:
            state.keep_changes()

    def _persist(self, call: Callable[[float], None]) -> None:
        """Retry while the broker is away. Any other failure needs the state rebuilt: a restart."""
        while True:
            try:
                return call(TIMEOUT_SECONDS)
            except KafkaException as error:
                if not error.args[0].retriable() or self.context.stop.is_set():
                    raise
                log.warning("waiting for the broker: %s", error.args[0].str())

    def _report_offsets(self) -> None:
        """Copy the offsets to the consumer group, where Kafka's own tools look for lag."""
        if self._unreported and time.monotonic() - self._reported_at > 1:
            places = [
                TopicPartition(o.topic, o.partition, o.offset) for o in self._unreported.values()
            ]
            self._consumer.commit(offsets=places, asynchronous=True)
            self._unreported.clear()
            self._reported_at = time.monotonic()

    def _explain(self, error: KafkaError) -> str:
        if error.code() == KafkaError._FENCED:
            return f"another {self.stage.name} service has taken over"
        return f"{self.stage.name} lost the bus: {error.str()}"


def _payload(message: Message | None) -> bytes | None:
    if message is None:
        return None
    try:
        payload = encode(message)
    except (OverflowError, TypeError, ValueError) as error:
        raise UnstorableError(f"a {type(message).__name__} cannot be encoded: {error}") from error
    if len(payload) > MAX_MESSAGE_BYTES - _RECORD_OVERHEAD_BYTES:
        raise UnstorableError(f"a {type(message).__name__} of {len(payload):,} bytes is too big")
    return payload


def _offset_of(record: KafkaRecord) -> Offset:
    return Offset(
        topic=record.topic() or "", partition=record.partition() or 0, offset=record.offset() or 0
    )


def decode_from(topic: Topic, payload: bytes) -> Message:
    """Decode a message, provided that the catalogue lists it for the topic."""
    if (found := type_of(payload)) not in topic.messages:
        raise UnreadableError(f"{found.__name__} does not belong on {topic.name}")
    return decode(payload)


def service(stage: Stage[S]) -> Callable[[Context], None]:
    """The service of a stage that needs nothing but its input."""
    return lambda context: Runner(stage, context).run()
