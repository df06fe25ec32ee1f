"""What the kinds of upload share: from rows to batches, and from a rejection back to its line."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

from pydantic import ValidationError

from schemas.calendar import Calendar
from schemas.errors import InputError, some_of
from schemas.files.table import Row
from schemas.files.uploads import _sheet
from schemas.files.uploads._grid import grid_of
from schemas.files.uploads._headings import Role
from schemas.files.uploads._report import Report
from schemas.files.uploads._sheet import EVERY_SHEET, Sheet
from schemas.messages.base import Answer, Batch, Submission
from schemas.messages.batches import MAX_PARTS, DayOfReadings
from schemas.messages.terms import CODE_PATTERN
from schemas.rulebooks.rulebook import Rulebook
from schemas.rulebooks.sections import Rules

LISTED_ERRORS = _sheet.LISTED_ERRORS
UNNAMED = "part"  # The id of a part, until its batch gives it one.


class Part(NamedTuple):
    """One submission that was read from a file.

    `lines` gives the file's line for paths such as steps.3, and for the whole under "".
    """

    submission: Submission
    lines: dict[str, int]


class SheetError(InputError):
    """A sheet was refused. The message ends with the columns that were not read, if any."""

    def __init__(self, reason: str, name: str, unread_columns: Sequence[str]) -> None:
        unread = f"\n{name}: columns not read: {some_of(unread_columns)}" if unread_columns else ""
        super().__init__(reason + unread)
        self.unread_columns = list(unread_columns)


@dataclass(frozen=True)
class Upload:
    name: str
    batches: list[Batch]
    _parts: list[list[Part]]
    _report: Report = field(default_factory=Report)

    @property
    def understood(self) -> dict[str, Any]:
        """What was read: days, columns, unread columns, notes, totals, skipped rows and gaps."""
        return self._report.as_fields()

    def faults(self, answers: Sequence[Answer]) -> list[str]:
        """The rules that the batches broke, each with the line that broke it."""
        found = []
        for parts, answer in zip(self._parts, answers, strict=False):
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
    """One kind of upload: its columns, and how its rows become submissions.

    `template` gives rows to fill in, under the required columns and then the optional ones.
    """

    name: str
    about: str
    batch: type[Batch]
    required: tuple[str, ...]
    optional: tuple[str, ...]
    parts: Callable[[Sheet, Rulebook], Iterable[Part]]
    template: Callable[[date, Rules], Iterable[dict[str, object]]]
    _roles: frozenset[Role] = frozenset()

    def read(
        self, name: str, content: bytes, rulebook: Rulebook, stated: Mapping[str, str] | None = None
    ) -> Upload:
        """Read a file into batches of submissions.

        `stated` has what the file leaves out, such as {"point": "P1", "stamps": "end"}.
        """
        report = Report()
        try:
            sheet = Sheet(grid_of(name, content), EVERY_SHEET | self._roles, stated or {}, report)
            groups = list(self._grouped(self.parts(sheet, rulebook)))
            batches = [self._batch(parts) for parts in groups]
            self._check_size(sheet, batches)
        except ValidationError as error:
            fault = error.errors()[0]
            reason = f"{name}, {fault['loc'][0]}: {fault['msg']}"
            raise SheetError(reason, name, report.unread_columns) from None
        except InputError as error:
            raise SheetError(str(error), name, report.unread_columns) from None
        report.columns = sheet.described()
        return Upload(name, batches, groups, report)

    def _check_size(self, sheet: Sheet, batches: list[Batch]) -> None:
        if not batches:
            filled = " with a quantity" if sheet.lines else ""
            raise InputError(f"{sheet.name}: expected at least one row{filled} below the header")
        # Only readings can be tried and then sent without a gate closing in between.
        if len(batches) > 1 and self.batch is not DayOfReadings:
            raise InputError(
                f"{sheet.name}: expected at most {MAX_PARTS:,} offers or notifications in a file"
            )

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
