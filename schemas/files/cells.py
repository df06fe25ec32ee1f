"""One row of a table, and what its cells mean."""

from collections.abc import Mapping
from datetime import UTC, date, datetime, timedelta
from enum import Enum
from fractions import Fraction
from functools import cache, lru_cache
from typing import TypeVar

from schemas.errors import InputError
from schemas.files.dates import DateReader
from schemas.files.numbers import NumberReader
from schemas.files.romanian import english_value

Choice = TypeVar("Choice", bound=Enum)

_REMEMBERED_INSTANTS = 65_536  # They repeat for every party, so most are read once.
_SHOWN_CHARACTERS = 60
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_INSTANT_EXAMPLE = "such as 2025-10-01T00:00+03:00"


class Layout:
    """What all the rows of one file share."""

    def __init__(
        self, name: str, places: Mapping[str, int], numbers: NumberReader, dates: DateReader
    ) -> None:
        self.name = name
        self.places = places
        self.numbers = numbers
        self.dates = dates


class Row:
    """One row of a table, with a reader for each type of cell.

    Each reader returns a cell's value, or raises an InputError that says where and why.
    """

    __slots__ = ("_cells", "_layout", "line")

    def __init__(self, layout: Layout, line: int, cells: list[str]) -> None:
        self._layout = layout
        self._cells = cells
        self.line = line

    def is_empty(self, column: str) -> bool:
        return not self._cell(column)

    def text(self, column: str) -> str:
        text = self._cell(column)
        if not text:
            raise self.error(column, "must not be empty")
        if text.isprintable():
            return text
        if "\n" in text:
            raise self.error(column, "must be on one line; look for a stray quotation mark")
        raise self.error(column, "must not hold tabs or invisible characters")

    def optional_text(self, column: str) -> str | None:
        return self.text(column) if self._cell(column) else None

    def choice(self, column: str, options: type[Choice]) -> Choice:
        members, text = _members_by_value(options), self._cell(column)
        member = members.get(text.casefold()) or members.get(english_value(text))
        if isinstance(member, options):
            return member
        values = ", ".join(str(option.value) for option in options)
        raise self.error(column, f"expected one of {values}")

    def integer(self, column: str) -> int:
        return self.scaled(column, 0)

    def scaled(self, column: str, decimals: int) -> int:
        """The number in units of its last allowed decimal: 12.5 with 3 decimals is 12500."""
        try:
            return self._layout.numbers.scaled(self._cell(column), decimals)
        except ValueError as rule:
            raise self.error(column, str(rule)) from None

    def fraction(self, column: str) -> Fraction:
        try:
            return self._layout.numbers.fraction(self._cell(column))
        except ValueError as rule:
            raise self.error(column, str(rule)) from None

    def day(self, column: str) -> date:
        try:
            return self._layout.dates.day(self._cell(column))
        except ValueError as rule:
            raise self.error(column, str(rule)) from None

    def instant(self, column: str) -> int:
        """Milliseconds since 1970 in UTC, from a day and a time with an offset."""
        text = self._cell(column)
        try:
            return _milliseconds(text if text[4:5] == "-" else self._layout.dates.year_first(text))
        except ValueError as rule:
            raise self.error(column, str(rule)) from None

    def error(self, column: str, rule: str) -> InputError:
        value = self._cell(column)
        if len(value) > _SHOWN_CHARACTERS:
            value = value[:_SHOWN_CHARACTERS] + "..."
        place = f"{self._layout.name}, line {self.line}, column {column}"
        return InputError(f"{place}, value {value!r}: {rule}")

    def _local_time(self, column: str) -> datetime | None:
        """The day and time, if the cell has no offset from UTC."""
        try:
            moment = datetime.fromisoformat(self._layout.dates.year_first(self._cell(column)))
        except ValueError:
            return None
        return None if moment.tzinfo or not 2000 < moment.year < 2099 else moment

    def _as_written(self, columns: tuple[str, ...]) -> tuple[str, ...]:
        cells, places = self._cells, self._layout.places
        return tuple([cells[places[column]] for column in columns])

    def _cell(self, column: str) -> str:
        return self._cells[self._layout.places[column]].strip()


@cache
def _members_by_value(options: type[Enum]) -> dict[str, Enum]:
    return {str(member.value).casefold(): member for member in options}


@lru_cache(_REMEMBERED_INSTANTS)
def _milliseconds(text: str) -> int:
    try:
        moment = datetime.fromisoformat(text.upper().replace(" UTC", "Z"))
    except ValueError:
        raise ValueError(f"expected a date and time in ISO 8601, {_INSTANT_EXAMPLE}") from None
    if moment.tzinfo is None:
        raise ValueError(f"expected a time with its offset from UTC, {_INSTANT_EXAMPLE}")
    milliseconds, rest = divmod(moment - _EPOCH, timedelta(milliseconds=1))
    if rest:
        raise ValueError("expected a time no finer than a millisecond")
    return milliseconds
