"""Every topic of the market, one module a stage.

A message goes to each topic that lists it and its writer. A deciding stage reads one journal
of its own, so it sees submissions, ticks and other stages' results in one order, which is the
same on every replay.
"""

import importlib
import pkgutil
from functools import cache

from schemas.messages.base import Message, SetClock, Submission
from schemas.messages.parking import RetryParked
from schemas.messages.people import DecideApproval
from schemas.messages.rule_changes import ChangeRulebook
from streams.catalogue.entry import ANY_STAGE, OWNER, StageTopics
from streams.topic import MAX_SUBMISSION_BYTES, Retention, Topic

_MODULES = [importlib.import_module(f"{__name__}.{m.name}") for m in pkgutil.iter_modules(__path__)]
_ENTRIES: list[StageTopics] = [module.TOPICS for module in _MODULES if hasattr(module, "TOPICS")]

SERVICES = tuple(entry.stage for entry in _ENTRIES)
INPUTS = {entry.stage: entry.input for entry in _ENTRIES if entry.reads}
CHANGELOGS = {entry.stage: entry.changelog for entry in _ENTRIES if entry.reads}
STAGES = tuple(INPUTS)
RESULTS = tuple(dict.fromkeys(topic for entry in _ENTRIES for topic in entry.results))
SHARED = (*RESULTS, *INPUTS.values(), *CHANGELOGS.values())

_SUBMISSIONS = [
    message
    for entry in _ENTRIES
    for message in entry.reads
    if issubclass(message, Submission) and message not in entry.internal
]
_PRIVATE = tuple(dict.fromkeys(message for entry in _ENTRIES for message in entry.private))

INBOX = Topic(
    "inbox.{participant}",
    (SetClock, ChangeRulebook, RetryParked, DecideApproval, *_SUBMISSIONS),
    "any",
    Retention.RECENT,
    (OWNER,),
    ("gateway",),
    max_bytes=MAX_SUBMISSION_BYTES,
)
OUTBOX = Topic(
    "outbox.{participant}", _PRIVATE, "the message's own", Retention.RECENT, (ANY_STAGE,), (OWNER,)
)


@cache
def outbox(participant: str) -> Topic:
    return OUTBOX.of(participant)


def routes(writer: str, message: Message) -> tuple[Topic, ...]:
    """The topics that get a message when this stage publishes it."""
    if isinstance(message, RetryParked):
        return (INPUTS[message.stage],)
    topics, private = _routes(writer, type(message))
    if private and (recipient := message.recipient):
        return (*topics, outbox(recipient))
    if not topics:
        raise LookupError(f"the catalogue has no topic for {type(message).__name__} from {writer}")
    return topics


@cache
def _routes(writer: str, message: type[Message]) -> tuple[tuple[Topic, ...], bool]:
    def is_open(topic: Topic) -> bool:
        # A stage writes to its own input only where the catalogue names it.
        return writer in topic.writers or (
            ANY_STAGE in topic.writers and writer not in topic.readers
        )

    topics = tuple(topic for topic in SHARED if message in topic.messages and is_open(topic))
    return topics, message in OUTBOX.messages


def compacted_sources(reader: str) -> tuple[Topic, ...]:
    """The compacted results from which a service can work everything out afresh."""
    return tuple(t for t in RESULTS if t.retention is Retention.COMPACTED and reader in t.readers)
