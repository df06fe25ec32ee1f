"""One market's topics on one Kafka cluster, and clients set up for them."""

import logging
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from confluent_kafka import (
    OFFSET_BEGINNING,
    Consumer,
    IsolationLevel,
    KafkaError,
    KafkaException,
    Producer,
    TopicPartition,
)
from confluent_kafka import Message as KafkaRecord
from confluent_kafka.admin import AdminClient, NewTopic, OffsetSpec

from schemas.errors import OperationError
from schemas.messages.base import Offset
from streams.login import Login
from streams.records import poll
from streams.topic import MAX_MESSAGE_BYTES, Topic

TIMEOUT_SECONDS = 30
_SILENT_POLLS = 120
_REFUSALS = (KafkaError.TOPIC_AUTHORIZATION_FAILED, KafkaError._TIMED_OUT)


class _Sparing(logging.Filter):
    """Lets a client's complaint about a lost connection through only twice a minute.

    While a broker is away, each client would say so many times a second.
    """

    def __init__(self) -> None:
        super().__init__()
        self._quiet_until = 0.0

    def filter(self, record: logging.LogRecord) -> bool:
        if record.getMessage().endswith("Coordinator load in progress: retrying"):
            return False  # A broker that has just started hands out producer ids a moment later.
        if not record.getMessage().startswith("FAIL"):
            return True
        if record.getMessage().endswith("transport failure (after 0ms in state DOWN)"):
            return False  # A short-lived reader closed while it was still signing in.
        if is_due := record.created >= self._quiet_until:
            self._quiet_until = record.created + TIMEOUT_SECONDS
        return is_due


_client_log = logging.getLogger("librdkafka")
_client_log.addFilter(_Sparing())


@dataclass(frozen=True)
class Bus:
    """One market's place on a Kafka cluster.

    `prefix` starts every topic, group and transactional id, so markets can share a cluster.
    """

    address: str
    prefix: str = "wattbus"
    login: Login = field(default_factory=Login)

    def name(self, topic: Topic) -> str:
        return f"{self.prefix}.{topic.name}"

    @property
    def _config(self) -> dict[str, Any]:
        return {
            "bootstrap.servers": self.address,
            "retry.backoff.ms": 2,  # The default makes each transaction ten times slower.
            "message.max.bytes": MAX_MESSAGE_BYTES,
            "enable.metrics.push": False,
            "logger": _client_log,
            **self.login.config,
        }

    @cached_property
    def admin(self) -> AdminClient:
        return AdminClient(self._config)

    def producer(self, stage: str | None = None) -> Producer:
        """A producer. A stage's is transactional, and shuts out that stage's earlier one."""
        config = self._config | {"enable.idempotence": True, "linger.ms": 0}
        if stage:
            # The commit sends what lingers, and so each partition gets one batch and one sync.
            config |= {"transactional.id": f"{self.prefix}.{stage}", "linger.ms": 50}
        else:
            config |= {"on_delivery": _raise_failure, "delivery.report.only.error": True}
        return Producer(config)

    def consumer(
        self,
        group: str = "reader",
        *,
        report_ends: bool = False,
        worker: int = 0,
        prefetch: int = 10_000,
        wait_ms: int = 250,
    ) -> Consumer:
        """A consumer of committed records. Only a numbered worker may subscribe to a topic.

        A broker with nothing to give answers after `wait_ms`. A new assignment waits that long too.
        """
        membership = {
            "group.instance.id": f"{self.prefix}.{group}.{worker}",  # A restart resumes at once.
            "partition.assignment.strategy": "cooperative-sticky",
            "session.timeout.ms": 10_000,
            "heartbeat.interval.ms": 500,
            "max.poll.interval.ms": 3_600_000,  # A new owner first reads the changelog.
        }
        return Consumer(
            self._config
            | (membership if worker else {})
            | {
                "group.id": f"{self.prefix}.{group}",
                "isolation.level": "read_committed",
                "enable.auto.commit": False,
                "auto.offset.reset": "earliest",
                "enable.partition.eof": report_ends,
                "fetch.wait.max.ms": 20 if report_ends else wait_ms,
                # A backlog waits on the broker, and not in this process's memory.
                "queued.max.messages.kbytes": 16_384,
                "queued.min.messages": prefetch,
                "fetch.queue.backoff.ms": 10 if prefetch > 1 else 2,
                "fetch.error.backoff.ms": 20,
            }
        )

    def existing_topics(self) -> dict[str, int]:
        """The number of partitions of each topic under the prefix."""
        try:
            topics = self.admin.list_topics(timeout=TIMEOUT_SECONDS / 3).topics
        except KafkaException as error:
            reason = self._refusal() or error.args[0].str()
            raise OperationError(f"no Kafka broker answers at {self.address}: {reason}") from None
        return {n: len(t.partitions) for n, t in topics.items() if n.startswith(f"{self.prefix}.")}

    def inbox_owners(self) -> list[str]:
        """The codes of all who have an inbox."""
        stem = f"{self.prefix}.inbox."
        return sorted(name[len(stem) :] for name in self.existing_topics() if name.startswith(stem))

    def _refusal(self) -> str:
        """A wrong password or certificate looks like a time-out, except to an error callback."""
        errors: list[KafkaError] = []
        probe = Producer(self._config | {"error_cb": errors.append})
        probe.poll(1)
        return errors[0].str() if errors else ""

    def create(self, topics: Iterable[Topic]) -> None:
        """Create those that do not exist, with the cluster's default replication."""
        wanted = [NewTopic(self.name(t), t.partitions, -1, config=t.config) for t in topics]
        if not wanted:
            return
        for name, done in self.admin.create_topics(wanted, request_timeout=TIMEOUT_SECONDS).items():
            try:
                done.result()
            except KafkaException as error:
                if error.args[0].code() != KafkaError.TOPIC_ALREADY_EXISTS:
                    raise OperationError(f"cannot create {name}: {error.args[0].str()}") from None

    def ends(self, *topics: Topic, retries: int = 150) -> list[Offset]:
        """The offset at which each partition ends now, open transactions included."""
        wanted = {
            TopicPartition(self.name(topic), partition): OffsetSpec.latest()
            for topic in topics
            for partition in range(topic.partitions)
        }
        found = self.admin.list_offsets(
            wanted, isolation_level=IsolationLevel.READ_UNCOMMITTED, request_timeout=TIMEOUT_SECONDS
        )
        try:
            ends = [
                Offset(topic=place.topic, partition=place.partition, offset=done.result().offset)
                for place, done in found.items()
            ]
        except KafkaException as error:
            if retries and error.args[0].code() not in _REFUSALS:
                # A topic has no leader for a moment when it is new, and after a failover. A client
                # clings to the old leader's epoch, so a new one asks.
                time.sleep(0.2)
                vars(self).pop("admin", None)
                return self.ends(*topics, retries=retries - 1)
            names = ", ".join(map(self.name, topics))
            raise OperationError(f"cannot find the end of {names}: {error.args[0].str()}") from None
        return sorted(ends, key=lambda end: (end.topic, end.partition))

    def records(
        self, ends: Iterable[Offset], since: Iterable[Offset] = ()
    ) -> Iterator[KafkaRecord]:
        """Every committed record before these offsets. It waits for open transactions."""
        starts = {(start.topic, start.partition): start.offset for start in since}
        limits = {(end.topic, end.partition): end.offset for end in ends}
        limits = {place: end for place, end in limits.items() if end > starts.get(place, 0)}
        if not limits:
            return
        consumer = self.consumer(report_ends=True)
        try:
            consumer.assign([TopicPartition(*p, starts.get(p) or OFFSET_BEGINNING) for p in limits])
            silent = 0
            while limits:
                batch = poll(consumer, 1000, 1.0)
                silent = 0 if batch else silent + 1
                if silent == _SILENT_POLLS:
                    raise OperationError(f"{min(limits)[0]} gave nothing for two minutes")
                yield from _before(limits, batch)
        finally:
            consumer.close()


def _raise_failure(error: KafkaError | None, record: KafkaRecord) -> None:
    if error:
        raise OperationError(f"{record.topic()} did not take a message: {error.str()}")


def _before(limits: dict[Any, int], batch: list[KafkaRecord]) -> Iterator[KafkaRecord]:
    """The records before their partition's limit. A partition that reaches it is struck off."""
    for record in batch:
        place = record.topic(), record.partition()
        if place not in limits:
            continue
        if (record.offset() or 0) >= limits[place]:
            del limits[place]
        elif not record.error():
            yield record
