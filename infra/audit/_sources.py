"""Reading a market's journals and results from its broker or from a backup."""

import time
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from infra.audit._answers import UNREADABLE
from infra.audit._journals import Journals, Row
from infra.audit._runs import rulebook_in
from infra.backup import _read
from infra.settings import load_settings
from schemas.errors import InputError
from schemas.messages.base import DeadLetter, Offset, Tick
from schemas.messages.settlement import SettlementRun
from schemas.rulebooks._versions import rulebook_of
from schemas.rulebooks.rulebook import Rulebook, load_rulebook
from streams.bus import Bus
from streams.catalogue import INPUTS, RESULTS
from streams.catalogue.gateway import RULEBOOK
from streams.codec import UnreadableError, decode, type_of
from streams.records import origin_of
from streams.topic import Retention

_INPUTS = {topic.name for topic in INPUTS.values()}
_TOPICS = {
    topic.name: topic
    for topic in (*INPUTS.values(), *RESULTS)
    if topic.retention is not Retention.RECENT
}

Raw = tuple[str, int, int, bytes | None, bytes | None]
"""A record's topic, partition, offset, value and origin."""


class Reader:
    """Gathers records. It never reads a stage's state, nor anyone's inbox or outbox."""

    def __init__(self, rules: str | None) -> None:
        self._rules = rules
        self._rows: list[Row[Any]] = []
        self._stamps: dict[tuple[str, int, bytes], int] = {}
        self._ends: list[Offset] = []

    def read_backup(self, path: Path) -> Journals:
        return self._add(_numbered(_read(path)))

    def read_bus(self, bus: Bus, wait_seconds: float = 0) -> Journals:
        """Each call adds what has been written since the one before."""
        existing = bus.existing_topics()
        if not (topics := [topic for topic in _TOPICS.values() if bus.name(topic) in existing]):
            raise InputError(f"there is no market under the prefix {bus.prefix} at {bus.address}")
        time.sleep(wait_seconds)
        since, self._ends, stem = self._ends, bus.ends(*topics), f"{bus.prefix}."
        return self._add(
            (name, record.partition() or 0, record.offset() or 0, record.value(), origin_of(record))
            for record in bus.records(self._ends, since)
            for name in [(record.topic() or "").removeprefix(stem)]
        )

    def _add(self, records: Iterable[Raw]) -> Journals:
        for topic, partition, offset, value, origin in records:
            if topic not in _TOPICS or not value or self._is_copy(topic, partition, origin):
                continue
            try:
                if type_of(value) is not Tick:  # Most records are, and no check needs them.
                    self._rows.append(Row(topic, partition, offset, decode(value)))
            except UnreadableError as error:
                if topic not in _INPUTS:  # A stage sets aside what it cannot read in its input.
                    letter = DeadLetter(
                        stage="audit",
                        topic=topic,
                        partition=partition,
                        offset=offset,
                        reason=str(error),
                        payload=b"",
                    )
                    self._rows.append(Row(UNREADABLE, partition, offset, letter))
        return Journals(self._rulebook(), self._rows)

    def _is_copy(self, topic: str, partition: int, origin: bytes | None) -> bool:
        """Whether a record repeats an earlier one.

        A stage passes over a record whose writer's number it has seen.
        """
        writer, _, number = (origin or b"").rpartition(b"/")
        if not number.isdigit():
            return False
        last = self._stamps.get((topic, partition, writer), 0)
        self._stamps[topic, partition, writer] = max(last, int(number))
        return int(number) <= last

    def _rulebook(self) -> Rulebook:
        """The one that was named, or the market's own. Earlier releases kept it only with runs."""
        if self._rules:
            return load_rulebook(self._rules)
        if stored := [row.message for row in self._rows if row.topic == RULEBOOK.name]:
            return rulebook_of(stored[-1])
        runs = [row.message for row in self._rows if isinstance(row.message, SettlementRun)]
        return rulebook_in(runs[-1].rulebook) if runs else load_rulebook(load_settings().rules)


def _numbered(rows: Iterable[dict[str, Any]]) -> Iterator[Raw]:
    counts: dict[tuple[str, int], int] = {}
    for row in rows:
        place = row["topic"], row["partition"]
        counts[place] = counts.get(place, -1) + 1
        yield *place, counts[place], row["value"], row["origin"]
