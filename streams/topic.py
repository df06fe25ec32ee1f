"""What the catalogue says about a topic."""

from dataclasses import dataclass, replace
from datetime import date
from enum import Enum
from functools import cached_property

from schemas.calendar import HOUR
from schemas.messages.base import Message
from schemas.messages.parking import RetryParked

MAX_SUBMISSION_BYTES = 4_000_000
MAX_MESSAGE_BYTES = 16_000_000
KEPT_BYTES = 10_000  # Of a record in its dead letter, which also says where the whole one is.


class Retention(Enum):
    JOURNAL = "for ever"
    COMPACTED = "latest by key"
    STATE = "latest by key, compacted soon"
    RECENT = "90 days"


def partition_of(day: date, partitions: int) -> int:
    return day.toordinal() % partitions


@dataclass(frozen=True)
class Topic:
    """A topic with several partitions spreads its messages by delivery day.

    Those without a day, such as the register's entries, go to every partition.
    """

    name: str
    messages: tuple[type[Message], ...]
    key: str
    retention: Retention
    writers: tuple[str, ...]
    readers: tuple[str, ...]
    partitions: int = 1
    max_bytes: int = MAX_MESSAGE_BYTES

    def __hash__(self) -> int:
        return hash(self.name)

    @cached_property
    def _kinds(self) -> frozenset[type[Message]]:
        return frozenset(self.messages)

    def of(self, participant: str) -> "Topic":
        """A participant's own inbox or outbox."""
        return replace(self, name=self.name.format(participant=participant))

    def partitions_for(self, message: Message) -> range:
        if isinstance(message, RetryParked):
            return range(message.partition, message.partition + 1)
        if self.partitions == 1 or (day := getattr(message, "day", None)) is None:
            return range(self.partitions)
        partition = partition_of(day, self.partitions)
        return range(partition, partition + 1)

    @property
    def config(self) -> dict[str, str]:
        config = {
            "max.message.bytes": str(self.max_bytes),
            # A sender's wrong clock must not get its record refused or deleted early.
            "message.timestamp.type": "LogAppendTime",
        }
        if self.retention is Retention.STATE:
            # Kafka compacts only closed segments, and a restart reads whatever is left.
            small = {"segment.bytes": str(2 * MAX_MESSAGE_BYTES), "segment.ms": str(HOUR)}
            return config | small | {"cleanup.policy": "compact", "min.compaction.lag.ms": "0"}
        if self.retention is Retention.COMPACTED:
            # The lag keeps what a settlement run has pinned in place while it reads.
            return config | {"cleanup.policy": "compact", "min.compaction.lag.ms": str(HOUR)}
        keep_ms = 90 * 24 * HOUR if self.retention is Retention.RECENT else -1
        return config | {
            "cleanup.policy": "delete",
            "retention.ms": str(keep_ms),
            "retention.bytes": "-1",
        }
