"""Every record can be read, and every submission has one answer."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from infra.audit._journals import Finding, Journals, Row
from schemas.calendar import HOUR
from schemas.messages.base import DeadLetter, Submission
from schemas.messages.settlement import RunRequest, StartRun

UNREADABLE = "unreadable"
"""The topic under which a source files each result that it could not decode."""

_ID_MEMORY_MS = 7 * 24 * HOUR


def readable(journals: Journals) -> Iterator[Finding]:
    for row in journals.of(UNREADABLE, DeadLetter):
        letter = row.message
        where = f"{letter.topic}/{letter.partition}@{letter.offset}"
        yield Finding(None, f"{where} cannot be read: {letter.reason}", [row])


def one_answer(journals: Journals) -> Iterator[Finding]:
    """A stage answers in the order of its input. Only a request to settle may wait."""
    asked: defaultdict[str, list[Row[Submission]]] = defaultdict(list)
    # What the gateway decides itself is in no journal, since it does not hear its own answers.
    for topic in sorted(
        {name for name in journals.topics if name.endswith(".input")} - {"gateway.input"}
    ):
        rows = [r for r in journals.of(topic, Submission) if not isinstance(r.message, StartRun)]
        answered = {row.partition: row.offset for row in rows if _id(row) in journals.answers}
        for row in rows:
            asked[row.message.key].append(row)
            is_overtaken = row.offset < answered.get(row.partition, 0)
            is_due = journals.at_rest or is_overtaken
            if _id(row) not in journals.answers and is_due and not _may_wait(journals, row):
                yield _finding(journals, row, "has no answer", [row])
    for rows in asked.values():
        rows.sort(key=lambda row: row.message.received_ms)
        if any(_is_repeat(one, other) for one, other in pairwise(rows)):
            yield _finding(journals, rows[0], "reached a stage more than once", rows)
    known = {_id(row): row for rows in asked.values() for row in rows}
    for (key, received_ms), answers in journals.answers.items():
        if (sent := known.get((key, received_ms))) is None:
            day = journals.rulebook.day_of(received_ms)
            yield Finding(day, f"{key} was answered, and is in no stage's journal", answers)
        elif len(answers) > 1:
            yield _finding(journals, sent, f"has {len(answers)} answers", [sent, *answers])


def _id(row: Row[Submission]) -> tuple[str, int]:
    return row.message.key, row.message.received_ms


def _may_wait(journals: Journals, row: Row[Submission]) -> bool:
    """Whether a submission may still lack its answer: a request that has not yet become a run."""
    started = journals.of("settlement.input", StartRun)
    return isinstance(row.message, RunRequest) and not (
        journals.at_rest and any(_id(each) == _id(row) for each in started)
    )


def _is_repeat(one: Row[Submission], other: Row[Submission]) -> bool:
    return other.message.received_ms - one.message.received_ms < _ID_MEMORY_MS


def _finding(journals: Journals, row: Row[Submission], text: str, rows: list[Any]) -> Finding:
    day = journals.rulebook.day_of(row.message.received_ms)
    return Finding(day, f"{type(row.message).__name__} {row.message.key} {text}", rows)
