"""Runs a stage on Kafka: a batch's output, state changes and input offsets commit together."""

import logging
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Generic

from confluent_kafka import OFFSET_BEGINNING, Consumer, KafkaError, KafkaException, TopicPartition
from confluent_kafka import Message as KafkaRecord

from schemas.errors import OperationError, RuleError
from schemas.messages.base import DeadLetter, Message, Offset, Stamp, Submission, Tick
from schemas.messages.parking import ParkedRecord, RetryParked
from streams import _parking
from streams.catalogue import CHANGELOGS, INPUTS
from streams.changelog import restore
from streams.codec import UnreadableError, decode, type_of
from streams.context import Context
from streams.records import in_portions, origin_of, payload_of, poll, writer_of
from streams.stage import S, Stage
from streams.topic import KEPT_BYTES, Topic
from streams.transaction import Transaction, UnstorableError, payload_for

__all__ = ["BATCH", "Context", "Runner", "decode_from", "service"]

BATCH = 2000
_PORTION_BYTES = 2_000_000
_REASON_LENGTH = 2000
_REPORT_SECONDS = 1
_IDLE_FETCH_MS = 2000  # Each empty fetch costs the broker a millisecond, for every stage.
_FENCED = (KafkaError._FENCED, KafkaError.FENCED_INSTANCE_ID)

log = logging.getLogger(__name__)


class Runner(Generic[S]):
    """A state and a transaction for each partition of the stage's input that it holds.

    The offsets live in the changelog, beside the state that they belong to: a consumer group's
    offsets expire, and a market that has stood still for a week must not start over.
    """

    def __init__(self, stage: Stage[S], context: Context) -> None:
        self.stage = stage
        self.context = context
        self.bus = context.bus
        self.input = INPUTS[stage.name]
        self.states: dict[int, S] = {}
        self._transactions: dict[int, Transaction] = {}
        self._consumer = self.new_consumer()
        self._followed: set[str] = set()
        self._encode_each_message = False
        self._answered_first = frozenset(stage.answered_first if context.answer_first else ())
        self._reported_at = 0.0
        self._unreported: dict[tuple[str, int], int] = {}

    def run(self) -> None:
        while not self.context.stop.is_set():
            try:
                self._work()
            except KafkaException as error:
                if error.args[0].code() != KafkaError.INVALID_PRODUCER_ID_MAPPING:
                    raise OperationError(self._explain(error.args[0])) from None
                log.warning("Kafka forgot the idle transactional id; reading the state again")
                self._forget()
        self._consumer.close()  # After a failure it could wait for ever, and the process ends.

    def _work(self) -> None:
        self.begin()
        while not self.context.stop.is_set():
            for portion in list(in_portions(self.next_batch(), _PORTION_BYTES)) or [[]]:
                self._process(portion)
            if time.monotonic() - self._reported_at > _REPORT_SECONDS:
                self._report()
        self._publish_postponed()

    def _publish_postponed(self) -> None:
        """Publish what still waits, so that a stopped market's journals are whole."""
        if waiting := [each for each, state in self.states.items() if state.postponed]:
            for partition in waiting:
                self._transactions[partition].hurry()
            self._process([])

    def _forget(self) -> None:
        """Drop all that was not committed, as a restart would."""
        self._consumer.close()
        self._consumer = self.new_consumer()
        for held in (self.states, self._transactions, self._followed, self._unreported):
            held.clear()

    def new_consumer(self) -> Consumer:
        return self.bus.consumer(self.stage.name, wait_ms=_IDLE_FETCH_MS)

    def begin(self) -> None:
        self.take_over([0])
        self.follow(self.input)
        self._process([])
        self.context.ready()

    def next_batch(self) -> list[KafkaRecord]:
        return poll(self._consumer, BATCH, 0.1)

    def read(self, record: KafkaRecord) -> Message:
        """The message that the stage is given for a record."""
        return decode_from(self.input, payload_of(record))

    def after_batch(self) -> None:
        """A place for a subclass to bring in what no topic carries."""

    def take_over(self, partitions: Sequence[int]) -> None:
        """First shut out the former owner, so that the state that is read stays the latest."""
        name = self.stage.name

        def start(partition: int) -> Transaction:
            return Transaction(name, partition, self.context, in_turns=self.stage.commits_often)

        with ThreadPoolExecutor() as threads:
            self._transactions.update(zip(partitions, threads.map(start, partitions), strict=True))
        for partition in partitions:
            state = self.states[partition] = self.stage.new_state(self.context.rulebook)
            state.partition, state.partitions = partition, self.input.partitions
        ends = [end for end in self.bus.ends(CHANGELOGS[name]) if end.partition in partitions]
        restore({each: self.states[each] for each in partitions}, self.bus.records(ends))

    def place_in(self, topic: str, partition: int) -> TopicPartition:
        """The offset of an input partition at which the stage left off."""
        stored = self.states[partition].offsets.get(topic)
        return TopicPartition(topic, partition, stored.offset if stored else OFFSET_BEGINNING)

    def follow(self, topic: Topic) -> None:
        """Start to read a topic of one partition."""
        if (name := self.bus.name(topic)) not in self._followed:
            self._followed.add(name)
            self._consumer.incremental_assign([self.place_in(name, 0)])

    def handle(self, state: S, message: Message) -> None:
        """Queue all that follows from a message or, if that raises, nothing."""
        checkpoint = state.checkpoint()
        try:
            results = self.stage.step(state, message)
            if self._encode_each_message:
                for each in (*results, *(change.value for change in state.changes(checkpoint))):
                    if each is not None:
                        payload_for(each)
            self._transactions[state.partition].add(
                results,
                is_awaited=type(message) not in self.stage.unhurried,
                may_wait=type(message) in self._answered_first,
            )
        except Exception:
            state.undo(checkpoint)
            raise

    def set_aside(self, record: KafkaRecord, reason: str) -> None:
        letter = DeadLetter(
            stage=self.stage.name,
            topic=record.topic() or "",
            partition=record.partition() or 0,
            offset=record.offset() or 0,
            reason=reason[:_REASON_LENGTH],
            payload=payload_of(record)[:KEPT_BYTES],
        )
        log.error("dead letter from %s, offset %s: %s", letter.topic, letter.offset, letter.reason)
        self._transactions[letter.partition].add([letter])

    def _process(self, batch: list[KafkaRecord]) -> None:
        by_partition: defaultdict[int, list[KafkaRecord]] = defaultdict(list)
        for record in batch:
            by_partition[record.partition() or 0].append(record)
        for partition, state in self.states.items():
            records, transaction = by_partition[partition], self._transactions[partition]
            self._take_all(state, records)
            transaction.inputs += records
            if transaction.is_due:
                self._commit(state, transaction)
                waited = time.time() - records[0].timestamp()[1] / 1000 if records else None
                self.context.monitor.committed(transaction.messages, waited)
                self._published(transaction.messages)
                transaction.clear()

    def _published(self, messages: Sequence[Message]) -> None:
        """A place for a subclass to see what it has committed."""

    def _commit(self, state: S, transaction: Transaction) -> None:
        try:
            transaction.seal(state)
        except UnstorableError:
            # A batch is encoded at its end. Now each message's part is, to find the faulty one.
            records = transaction.inputs
            transaction.clear()
            state.undo(0)
            self._encode_each_message = True
            self._take_all(state, records)
            self._encode_each_message = False
            transaction.seal(state)
        transaction.commit()
        state.keep_changes()

    def _take_all(self, state: S, records: list[KafkaRecord]) -> None:
        for record in self._without_repeats(state, records):
            self._take(state, record)
            self.context.monitor.beat()
        for topic, last in {record.topic() or "": record for record in records}.items():
            offset = self._unreported[topic, state.partition] = (last.offset() or 0) + 1
            state.offsets[topic] = Offset(topic=topic, partition=state.partition, offset=offset)
        self.after_batch()

    def _without_repeats(self, state: S, records: list[KafkaRecord]) -> Iterator[KafkaRecord]:
        """Transactions repeat nothing, but a tool that copies records might. Inboxes go by id."""
        own_input, latest = self.bus.name(self.input), dict[bytes, int]()
        for record in records:
            origin = origin_of(record) if record.topic() == own_input else None
            writer, _, number = (origin or b"").rpartition(b"/")
            if number.isdigit() and len(number) < 19:
                if writer not in latest:
                    known = state.stamps.get(writer.decode(errors="replace"))
                    latest[writer] = known.number if known else 0
                if int(number) <= latest[writer]:
                    self.set_aside(record, "a copy of a record that was already read")
                    continue
                latest[writer] = int(number)
            yield record
        for writer, last in latest.items():
            state.stamps[writer.decode(errors="replace")] = Stamp(number=last)

    def _take(self, state: S, record: KafkaRecord, parked: ParkedRecord | None = None) -> None:
        """Read and handle one record, and set it aside or park it if that fails.

        `parked` is given when the record is tried again.
        """
        message = None
        try:
            message = self.read(record)
            if state.failed.rows or state.behind.rows:
                self._handle_past_parked(state, message, record, parked)
            else:
                self.handle(state, message)
        except (KafkaException, OperationError):
            raise  # The bus failed, not the message: a restart will try it again.
        except UnreadableError as error:
            if parked or origin_of(record):  # A stage wrote it, perhaps of a later release.
                self._park(state, parked or self._to_park(state, None, record), str(error))
            else:
                self.set_aside(record, str(error))
        except Exception as error:
            log.exception("%s failed on a message", self.stage.name)
            if submission := self._unanswered(message, record):
                self._answer_failure(state, submission, record, error)
            else:
                self._park(state, parked or self._to_park(state, message, record), repr(error))

    def _unanswered(self, message: Message | None, record: KafkaRecord) -> Submission | None:
        """The submission behind a record that made the stage fail, if there is one."""
        return message if isinstance(message, Submission) else None

    def _answer_failure(
        self, state: S, submission: Submission, record: KafkaRecord, error: Exception
    ) -> None:
        self.set_aside(record, repr(error))
        reason = f"the {self.stage.name} service failed on this; the operator has a copy"
        answer = submission.rejected(RuleError("internal-error", reason))
        self._transactions[state.partition].add([answer])

    def _handle_past_parked(
        self, state: S, message: Message, record: KafkaRecord, parked: ParkedRecord | None
    ) -> None:
        transaction = self._transactions[state.partition]
        if isinstance(message, RetryParked):
            topic = self.bus.name(self.input)

            def attempt(again: ParkedRecord) -> None:
                copy = KafkaRecord(topic, state.partition, again.offset, value=again.payload)
                self._take(state, copy, again)

            for result in _parking.retry(state, message, topic, attempt):
                transaction.add([result])
            return
        writer = parked.notice.writer if parked else writer_of(record)
        if blocker := _parking.blocker_of(state, message, writer):
            parked = parked or self._to_park(state, message, record)
            transaction.add(_parking.park_behind(state, parked, blocker))
            return
        self.handle(state, message)
        if isinstance(message, Tick):
            transaction.add(_parking.outdated_ticks(state))

    def _to_park(self, state: S, message: Message | None, record: KafkaRecord) -> ParkedRecord:
        return _parking.new_record(self.stage.name, state, message, record)

    def _park(self, state: S, parked: ParkedRecord, reason: str) -> None:
        self._transactions[state.partition].add(_parking.park_failed(state, parked, reason))

    def _report(self) -> None:
        """Copy the offsets to the consumer group, where Kafka's own tools look for lag."""
        if places := [
            TopicPartition(*p, o) for p, o in self._unreported.items() if p[1] in self.states
        ]:
            self._consumer.commit(offsets=places, asynchronous=True)
        self._unreported.clear()
        lag = sum(
            max(0, self._consumer.get_watermark_offsets(place, cached=True)[1] - place.offset)
            for place in self._consumer.position(self._consumer.assignment())
            if place.offset >= 0
        )
        self.context.monitor.alive(
            max((state.now for state in self.states.values()), default=0), lag
        )
        self.context.monitor.troubled(*self._troubles())
        self._reported_at = time.monotonic()

    def _troubles(self) -> tuple[int, bool]:
        return sum(len(state.failed) for state in self.states.values()), False

    def _explain(self, error: KafkaError) -> str:
        if error.code() in _FENCED or "fenced" in error.str():
            return f"another {self.stage.name} service has taken over"
        return f"{self.stage.name} lost the bus: {error.str()}"


def decode_from(topic: Topic, payload: bytes) -> Message:
    """Decode a message, provided that the catalogue lists it for the topic."""
    if (found := type_of(payload)) not in topic._kinds:
        raise UnreadableError(f"{found.__name__} does not belong on {topic.name}")
    return decode(payload)


def service(stage: Stage[S]) -> Callable[[Context], None]:
    """The service of a stage that needs nothing but its input, which has one partition."""
    return lambda context: Runner(stage, context).run()
