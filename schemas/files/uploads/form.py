"""What the kinds of upload share: from rows to batches, and from a rejection back to its line."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import NamedTuple

from pydantic import ValidationError

from schemas.calendar import Calendar
from schemas.errors import InputError
from schemas.files.table import Row, Table, table_of
from schemas.messages.base import Answer, Batch, Submission
from schemas.messages.batches import MAX_PARTS
from schemas.messages.terms import CODE_PATTERN
from schemas.rulebooks.rulebook import Rulebook
from schemas.rulebooks.sections import Rules

LISTED_ERRORS = 1_000
UNNAMED = "part"  # The id of a part, until its batch gives it one.


class Part(NamedTuple):
    """`lines` gives the file's line for paths such as steps.3, and for the whole under ""."""

    submission: Submission
    lines: dict[str, int]


@dataclass(frozen=True)
class Upload:
    name: str
    batches: list[Batch]
    _parts: list[list[Part]]

    def faults(self, answers: Sequence[Answer]) -> list[str]:
        """The rules that the batches broke, each with the line that broke it."""
        found = []
        for parts, answer in zip(self._parts, answers, strict=True):
            if not answer.accepted and not answer.faults:
                found.append((0, f"{self.name}: {answer}"))
            for fault in answer.faults:
                _, number, *path = fault.field.split(".")
                lines = parts[int(number)].lines
                nearest = (".".join(path[:depth]) for depth in range(len(path), -1, -1))
                line = next(lines[place] for place in nearest if place in lines)
                found.append((line, f"{self.name}, line {line}: {fault.reason} ({fault.article})"))
        return [text for _, text in sorted(found)]


@dataclass(frozen=True)
class Form:
    """`template` gives rows to fill in, under the required columns and then the optional ones."""

    name: str
    about: str
    batch: type[Batch]
    required: tuple[str, ...]
    optional: tuple[str, ...]
    parts: Callable[[Table, Rulebook], Iterable[Part]]
    template: Callable[[date, Rules], Iterable[dict[str, object]]]

    def read(self, name: str, content: bytes, rulebook: Rulebook) -> Upload:
        table = table_of(Path(name), content, self.required, self.optional)
        try:
            groups = list(self._grouped(self.parts(table, rulebook)))
            batches = [self._batch(parts) for parts in groups]
        except ValidationError as error:
            fault = error.errors()[0]
            raise InputError(f"{table.name}, {fault['loc'][0]}: {fault['msg']}") from None
        if not batches:
            raise InputError(f"{table.name}: expected at least one row below the header")
        return Upload(table.name, batches, groups)

    def blank(self, day: date, rules: Rules) -> list[list[object]]:
        columns = (*self.required, *self.optional)
        rows = self.template(day, rules)
        return [list(columns), *([row.get(column) for column in columns] for row in rows)]

    def _grouped(self, parts: Iterable[Part]) -> Iterator[list[Part]]:
        groups: dict[object, list[Part]] = {}
        for part in parts:
            groups.setdefault(tuple(self._shared(part).values()), []).append(part)
        for group in groups.values():
            yield from (group[at : at + MAX_PARTS] for at in range(0, len(group), MAX_PARTS))

    def _shared(self, part: Part) -> dict[str, object]:
        """The fields that a batch has in common with all its parts: the day, for readings."""
        own = self.batch.model_fields.keys() - Batch.model_fields.keys()
        own &= type(part.submission).model_fields.keys()
        return {name: getattr(part.submission, name) for name in own}

    def _batch(self, parts: list[Part]) -> Batch:
        submissions = tuple(part.submission for part in parts)
        fields = {"submission_id": UNNAMED, "parts": submissions, **self._shared(parts[0])}
        return self.batch.model_validate(fields)


def interval_of(row: Row, calendar: Calendar, day: date) -> int:
    if not 1 <= (interval := row.integer("interval")) <= (count := calendar.count(day)):
        raise row.error("interval", f"expected an interval from 1 to {count} on {day}")
    return interval


def code_of(row: Row, column: str) -> str:
    if not re.fullmatch(CODE_PATTERN, code := row.text(column).upper()):
        raise row.error(column, "expected a code of up to 40 letters, digits, - and _")
    return code
