"""The market from outside: submit through inboxes and wait for the answers in outboxes."""

import time
from collections.abc import Callable, Iterable, Sequence
from typing import Protocol, Self, TypeVar

from confluent_kafka import TopicPartition

from schemas.errors import InputError, OperationError
from schemas.messages.base import Answer, Message, Offset, Submission
from schemas.messages.people import PERSON_HEADER
from schemas.messages.terms import MARKET_OPERATOR
from streams.bus import TIMEOUT_SECONDS, Bus
from streams.catalogue import INBOX, outbox, routes
from streams.codec import decode, encode, type_of
from streams.records import payload_of, poll, produce
from streams.topic import Topic

M = TypeVar("M", bound=Message)
PATIENCE_SECONDS = 240


class Access(Protocol):
    """A way into a market. A submission's `sender` picks the inbox: the operator's if empty."""

    def submit(self, submissions: Sequence[Submission]) -> list[Answer]:
        """The answers, in the order of the submissions."""

    def publish(self, writer: str, messages: Iterable[Message]) -> None:
        """Write messages as if a stage had, to run the stages after it on given input."""

    def read(self, topic: Topic, kind: type[M]) -> list[M]:
        """Every message of one kind that a topic holds now."""

    def find(self, topic: Topic, text: str) -> list[Message]:
        """The messages whose keys contain a text, such as a month. No others are decoded."""

    def wait_for(self, topic: Topic, kind: type[M], done: Callable[[list[M]], bool]) -> list[M]:
        """What `read` gives, once `done` is satisfied with it."""


class Client:
    """Submits to a market and reads its topics over Kafka.

    `watch` is called while waiting, and may raise if a service has died.
    """

    def __init__(self, bus: Bus, watch: Callable[[], None] = lambda: None) -> None:
        self.bus = bus
        self._watch = watch
        self._producer = bus.producer()
        self._consumer = bus.consumer()
        self._senders: set[str] = set()
        self._read: dict[Topic, tuple[list[Offset], list[Message]]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._consumer.close()

    def submit(self, submissions: Sequence[Submission]) -> list[Answer]:
        return self._await_answers(self.send(submissions))

    def submit_as(self, person: str, submissions: Sequence[Submission]) -> list[Answer]:
        """Submit in the name of one of the sending company's people."""
        return self._await_answers(self._send(submissions, person))

    def _await_answers(self, keys: list[str]) -> list[Answer]:
        answers: dict[str, Answer] = {}
        waiting = set(keys)
        deadline = time.monotonic() + PATIENCE_SECONDS
        while waiting:
            self._keep_waiting(deadline, f"the answer to {next(iter(waiting))}")
            for answer in self._answers():
                answers[answer.key] = answer
                waiting.discard(answer.key)
        return [answers[key] for key in keys]

    def send(self, submissions: Sequence[Submission]) -> list[str]:
        """Put submissions in their inboxes without waiting. Returns their answers' keys."""
        return self._send(submissions, person="")

    def _send(self, submissions: Sequence[Submission], person: str) -> list[str]:
        senders = [submission.sender or MARKET_OPERATOR for submission in submissions]
        self._listen(set(senders) - self._senders)
        for sender, submission in zip(senders, submissions, strict=True):
            payload = encode(submission)
            if len(payload) >= INBOX.max_bytes:
                raise InputError(
                    f"expected at most {INBOX.max_bytes:,} bytes in a submission, "
                    f"got {len(payload):,} in {submission.submission_id}"
                )
            inbox = self.bus.name(INBOX.of(sender))
            if person:
                self._producer.produce(inbox, payload, None, 0, headers={PERSON_HEADER: person})
            else:
                produce(self._producer, inbox, 0, "", payload)
        self._flush()
        return [
            f"{who}/{what.submission_id}" for who, what in zip(senders, submissions, strict=True)
        ]

    def publish(self, writer: str, messages: Iterable[Message]) -> None:
        for message in messages:
            payload = encode(message)
            for topic in routes(writer, message):
                for partition in topic.partitions_for(message):
                    produce(self._producer, self.bus.name(topic), partition, message.key, payload)
        self._flush()

    def read(self, topic: Topic, kind: type[M]) -> list[M]:
        ends, (since, messages) = self.bus.ends(topic), self._read.get(topic, ([], []))
        messages += [decode(payload_of(record)) for record in self.bus.records(ends, since)]
        self._read[topic] = ends, messages
        return [message for message in messages if isinstance(message, kind)]

    def find(self, topic: Topic, text: str) -> list[Message]:
        records, wanted = self.bus.records(self.bus.ends(topic)), text.encode()
        return [decode(payload_of(row)) for row in records if wanted in (row.key() or b"")]

    def wait_for(self, topic: Topic, kind: type[M], done: Callable[[list[M]], bool]) -> list[M]:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not done(found := self.read(topic, kind)):
            self._keep_waiting(deadline, f"the awaited {kind.__name__} on {topic.name}")
            time.sleep(0.02)
        return found

    def _keep_waiting(self, deadline: float, what: str) -> None:
        self._watch()
        if time.monotonic() > deadline:
            raise OperationError(f"{what} did not come within {PATIENCE_SECONDS} seconds")

    def _listen(self, senders: set[str]) -> None:
        if senders:
            ends = self.bus.ends(*map(outbox, senders))
            self._consumer.incremental_assign([TopicPartition(e.topic, 0, e.offset) for e in ends])
            self._senders |= senders

    def _answers(self) -> list[Answer]:
        payloads = (payload_of(record) for record in poll(self._consumer, 10_000, 0.1))
        messages = (decode(payload) for payload in payloads if type_of(payload) is Answer)
        return [message for message in messages if isinstance(message, Answer)]

    def _flush(self) -> None:
        if left := self._producer.flush(TIMEOUT_SECONDS):
            raise OperationError(f"the broker at {self.bus.address} did not take {left} messages")


def latest(messages: Iterable[M]) -> list[M]:
    """The last message for each key, in key order: what compaction would leave."""
    return [message for _, message in sorted({m.key: m for m in messages}.items())]


def submit_all(market: Access, submissions: Sequence[Submission]) -> None:
    """Submit what has no reason to be rejected."""
    for submission, answer in zip(submissions, market.submit(submissions), strict=True):
        if not answer.accepted:
            raise OperationError(f"{type(submission).__name__} {answer.key} was rejected: {answer}")
