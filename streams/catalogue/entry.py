"""The form of the catalogue's entries."""

from dataclasses import dataclass

from schemas.messages.base import Message
from schemas.messages.parking import RetryParked
from schemas.messages.registry import MeteringPointEntry, ParticipantEntry, UnitEntry
from schemas.messages.rule_changes import MarketRulebook, RulebookProposal
from streams.topic import Retention, Topic

PUBLIC = "anyone"
OWNER = "its participant"
OPERATORS = "operators"
ANY_STAGE = "any stage"

ENTRIES = (ParticipantEntry, UnitEntry, MeteringPointEntry)
_FROM_GATEWAY = (RulebookProposal, MarketRulebook)  # To every other stage.

Messages = tuple[type[Message], ...]


@dataclass(frozen=True)
class StageTopics:
    """What one stage reads from whom, what it publishes, and what it sends to outboxes.

    `internal` are submissions on its input that no inbox may carry.
    """

    stage: str
    reads: Messages
    sources: tuple[str, ...]
    results: tuple[Topic, ...] = ()
    private: Messages = ()
    internal: Messages = ()
    partitions: int = 1

    @property
    def input(self) -> Topic:
        name, readers = f"{self.stage}.input", (self.stage,)
        key = "the message's own"
        common = (RetryParked,) if self.stage == "gateway" else (RetryParked, *_FROM_GATEWAY)
        reads = (*self.reads, *common)
        return Topic(name, reads, key, Retention.JOURNAL, self.sources, readers, self.partitions)

    @property
    def changelog(self) -> Topic:
        name, own = f"{self.stage}.state", (self.stage,)
        return Topic(name, (), "table/key", Retention.STATE, own, own, self.partitions)


def journal(name: str, messages: Messages, key: str, writers: str, readers: str) -> Topic:
    return Topic(name, messages, key, Retention.JOURNAL, _names(writers), _names(readers))


def compacted(name: str, messages: Messages, key: str, writers: str, readers: str) -> Topic:
    return Topic(name, messages, key, Retention.COMPACTED, _names(writers), _names(readers))


def recent(name: str, messages: Messages, key: str, writers: str, readers: str) -> Topic:
    return Topic(name, messages, key, Retention.RECENT, _names(writers), _names(readers))


def _names(listed: str) -> tuple[str, ...]:
    return tuple(listed.split(", "))
