"""Finding a table's header: its line, its delimiter and the place of each column."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from schemas.errors import InputError
from schemas.files.romanian import heading_key

MAX_HEADER_LINE = 100
ABSENT = -1

_DELIMITERS = ",;\t"
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t ]*$', re.IGNORECASE | re.MULTILINE)
_NUMBER = re.compile(r"\s*-?\d+([.,]\d+)?\s*")


@dataclass(frozen=True)
class Header:
    line: int
    delimiter: str
    headings: list[str]

    def places_of(self, column: str) -> list[int]:
        key = heading_key(column)
        return [place for place, heading in enumerate(self.headings) if heading_key(heading) == key]

    def place_of(self, column: str) -> int:
        return next(iter(self.places_of(column)), ABSENT)

    @property
    def width(self) -> int:
        """The number of cells up to the last heading."""
        named = (count for count, heading in enumerate(self.headings, 1) if heading.strip())
        return max(named, default=0)


def find_header(name: str, text: str, required: Sequence[str], optional: Sequence[str]) -> Header:
    """The first line that names the most required columns. What stands above it is a title."""
    wanted, candidates = required or optional, []
    for line in _candidates(text):
        candidates.append(line)
        if _count_named(line, wanted) == len(wanted):
            break
    if not candidates:
        raise InputError(f"{name}: found no header; expected the columns {', '.join(required)}")
    header = max(candidates, key=lambda line: _count_named(line, wanted))
    _refuse_missing(name, header, required)
    _refuse_repeated(name, header, [*required, *optional])
    for above in candidates:
        if above.line < header.line and _looks_like_a_row(above, header, len(required)):
            raise InputError(
                f"{name}, line {above.line}: this looks like a row of data, "
                f"but the header comes later, on line {header.line}"
            )
    return header


def _candidates(text: str) -> Iterator[Header]:
    """Each of the first lines, split at each delimiter that the file may use."""
    declared = _DECLARATION.match(text)
    lines = [line + "\n" for line in text.split("\n", MAX_HEADER_LINE)[:MAX_HEADER_LINE]]
    for index in range(1 if declared else 0, len(lines)):
        for delimiter in declared[1] if declared else _DELIMITERS:
            try:
                cells = next(csv.reader(lines[index:], delimiter=delimiter, skipinitialspace=True))
            except csv.Error:
                continue
            if any(map(str.isalnum, "".join(cells))):
                yield Header(index + 1, delimiter, cells)


def _count_named(header: Header, columns: Sequence[str]) -> int:
    return len(set(map(heading_key, header.headings)) & set(map(heading_key, columns)))


def _refuse_missing(name: str, header: Header, required: Sequence[str]) -> None:
    missing = [column for column in required if not header.places_of(column)]
    if missing:
        found = ", ".join(" ".join(heading.split()) for heading in header.headings)
        raise InputError(
            f"{name}, line {header.line}: the header has no column {', '.join(missing)}; "
            f"expected {', '.join(required)}; found {found[:300]}"
        )


def _refuse_repeated(name: str, header: Header, columns: Sequence[str]) -> None:
    for column in columns:
        places = header.places_of(column)
        if len(places) > 1:
            raise InputError(
                f"{name}, line {header.line}: column {column} is repeated, "
                f"as headings {' and '.join(str(place + 1) for place in places)}"
            )


def _looks_like_a_row(line: Header, header: Header, required_count: int) -> bool:
    """Whether a line holds data, and is not a title.

    Spreadsheets pad a title to the table's width too, but fill few of its cells.
    """
    return (
        line.delimiter == header.delimiter
        and len(line.headings) == len(header.headings)
        and 4 * sum(bool(cell.strip()) for cell in line.headings) > 3 * required_count
        and any(_NUMBER.fullmatch(cell) for cell in line.headings)
    )
