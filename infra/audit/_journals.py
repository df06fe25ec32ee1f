"""What the auditor reads: records with their places, and the rulebook's parameters."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import cached_property
from typing import Any, Generic, NamedTuple, TypeVar

from schemas.messages.base import Answer, Batch, Complete, Message, Submission
from schemas.rulebooks.rulebook import Rulebook

M = TypeVar("M", bound=Message, covariant=True)


class Row(NamedTuple, Generic[M]):
    """A record. In a backup, `offset` counts the partition's records."""

    topic: str
    partition: int
    offset: int
    message: M

    def __str__(self) -> str:
        kind = f"{type(self.message).__name__} {self.message.key}".rstrip()
        return f"{self.topic}/{self.partition}@{self.offset} {kind}"


class Finding(NamedTuple):
    """A violation, with the day that it concerns if it has one, and the records behind it."""

    day: date | None
    text: str
    rows: Sequence[Row[Any]]


class Journals:
    """Everything that a market has recorded, as the audit reads it.

    `at_rest` says that no stage has anything left to do, so that nothing may be missing.
    """

    def __init__(self, rulebook: Rulebook, rows: Iterable[Row[Any]], at_rest: bool = False) -> None:
        self.rulebook, self.at_rest = rulebook, at_rest
        self.topics: defaultdict[str, list[Row[Any]]] = defaultdict(list)
        for row in rows:
            self.topics[row.topic].append(row)
        self._found: dict[tuple[str, type], list[Row[Any]]] = {}

    def __len__(self) -> int:
        return sum(map(len, self.topics.values()))

    def of(self, topic: str, kind: type[M]) -> list[Row[M]]:
        if (topic, kind) not in self._found:
            rows = self.topics.get(topic, ())
            self._found[topic, kind] = [row for row in rows if kind in type(row.message).__mro__]
        return self._found[topic, kind]

    def latest(self, topic: str, kind: type[M]) -> dict[str, Row[M]]:
        return {row.message.key: row for row in self.of(topic, kind)}

    @cached_property
    def answers(self) -> dict[tuple[str, int], list[Row[Answer]]]:
        """The answers, by id and time of arrival, since an id may be used again after a week."""
        answers: dict[tuple[str, int], list[Row[Answer]]] = {}
        for row in self.of("gateway.input", Answer):
            answers.setdefault((row.message.key, row.message.received_ms), []).append(row)
        return answers

    def taken(self, stage: str, *kinds: type[Message]) -> Iterator[Row[Any]]:
        """What a stage acted on, in its order: batches come as their parts, and no rejection."""
        for row in self.topics.get(f"{stage}.input", ()):
            message = row.message
            if not isinstance(message, Submission):
                if type(message) in kinds:
                    yield row
            elif self._is_accepted(message):
                parts = _parts(message) if isinstance(message, Batch) else [message]
                yield from (row._replace(message=part) for part in parts if type(part) in kinds)

    def finished(self, stage: str) -> date:
        """The last delivery day that a stage has said it is done with."""
        marker = self.latest("settlement.input", Complete).get(stage)
        return marker.message.through if marker else date.min

    def _is_accepted(self, submission: Submission) -> bool:
        answers = self.answers.get((submission.key, submission.received_ms))
        return bool(answers and answers[0].message.accepted)


def _parts(batch: Batch) -> list[Any]:
    stamp = {name: getattr(batch, name) for name in Submission.model_fields}
    return [] if batch.trial else [part.but(**stamp) for part in batch.parts]
