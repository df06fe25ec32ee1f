"""The one reader for CSV and XLSX files, as people and spreadsheets save them."""

import csv
import io
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from operator import itemgetter
from pathlib import Path
from typing import Any, TypeVar

from schemas.errors import InputError
from schemas.files.cells import Layout, Row
from schemas.files.dates import DateReader
from schemas.files.decoding import ZIP_SIGNATURE, read_bytes, text_of
from schemas.files.header import ABSENT, find_header
from schemas.files.numbers import NumberReader
from schemas.files.text import printable
from schemas.files.workbook import sheets_of

__all__ = ["Row", "Table", "csv_or_workbook", "read_table", "table_of"]

Parsed = TypeVar("Parsed")

MAX_LISTED_ERRORS = 50


def read_table(path: Path, required: Sequence[str], optional: Sequence[str] = ()) -> "Table":
    """Open a file and check its header. An optional column that is absent reads as empty."""
    return table_of(path, read_bytes(path), required, optional)


def table_of(
    path: Path, content: bytes, required: Sequence[str], optional: Sequence[str] = ()
) -> "Table":
    """Like `read_table`, for a file's content. Of a workbook it takes the sheet with the header."""
    if not content.startswith(ZIP_SIGNATURE):
        return Table(path.name, text_of(path, content), required, optional)
    tables, faults = {}, []
    for title, text in sheets_of(path.name, content).items():
        try:
            tables[title] = Table(path.name, text, required, optional)
        except InputError as error:
            faults.append(f"{error} (sheet {title!r})")
    if len(tables) > 1:
        titles = " and ".join(map(repr, tables))
        raise InputError(f"{path.name}: the sheets {titles} all have the header; expected one")
    if not tables:
        raise InputError("\n".join(faults) or f"{path.name}: the workbook is empty")
    return tables.popitem()[1]


def csv_or_workbook(path: Path) -> Path:
    """The path of a CSV file or, if that is missing, of the workbook with the same name."""
    workbook = path.with_suffix(".xlsx")
    if workbook.exists() and path.exists():
        raise InputError(f"{path}: expected either this or {workbook.name}, found both")
    return workbook if workbook.exists() else path


class Table:
    def __init__(
        self, name: str, text: str, required: Sequence[str], optional: Sequence[str] = ()
    ) -> None:
        self.name = name
        self._text = text
        self._header = find_header(name, text, required, optional)
        places = {column: self._header.place_of(column) for column in (*required, *optional)}
        numbers = NumberReader(self._header.delimiter, self._samples)
        self._layout = Layout(name, places, numbers, DateReader(text))

    def parse(
        self, function: Callable[[Row], Parsed], listed: int = MAX_LISTED_ERRORS
    ) -> list[Parsed]:
        """Call a function on every row. One InputError lists all the rows that were refused."""
        parsed = []
        errors = _Errors(self.name, listed)
        width = len(self._header.headings)
        for line, cells in self._records(errors.add):
            try:
                if len(cells) != width:
                    self._refuse_ragged(line, cells)
                cells.append("")  # The cell at ABSENT, for optional columns.
                parsed.append(function(Row(self._layout, line, cells)))
            except InputError as error:
                errors.add(str(error))
        errors.raise_any()
        return parsed

    def plain_columns(self) -> dict[str, list[str]] | None:
        """Each column's cells, if the file is so plain that they can be split off at once."""
        header, places = self._header, self._layout.places
        body = self._text.split("\n", header.line)[header.line :]
        columns = _split_plain(body[0], header.delimiter, len(header.headings)) if body else None
        if columns is None or header.delimiter not in ",;" or ABSENT in places.values():
            return None
        return {name: columns[place] for name, place in places.items()}

    @property
    def plain_mark(self) -> str:
        """The decimal mark that goes with the delimiter."""
        return self._layout.numbers.plain_mark

    def row_of(self, column: str, cell: str) -> Row:
        """A row that holds only this cell."""
        return Row(
            Layout(self.name, {column: 0}, self._layout.numbers, self._layout.dates), 0, [cell]
        )

    def _has(self, column: str) -> bool:
        return self._layout.places.get(column, ABSENT) != ABSENT

    @property
    def _headings(self) -> list[str]:
        return self._header.headings

    def _read_as(self, column: str, place: int) -> None:
        """Take the heading at this place for a column, whatever it says."""
        self._layout.places = {**self._layout.places, column: place}

    def _picker(self, *columns: str) -> Callable[[list[str]], Any]:
        """A function that takes these columns, as written, from a row's `_cells`."""
        return itemgetter(*(self._layout.places[column] for column in columns))

    def _unread_headings(self) -> list[str]:
        headings, read = self._header.headings, self._layout.places.values()
        unread = (heading for place, heading in enumerate(headings) if place not in read)
        return [printable(heading.strip()) for heading in unread if heading.strip()]

    def _records(self, complain: Callable[[str], None]) -> Iterator[tuple[int, list[str]]]:
        """The line and cells of each row below the header that is not empty."""
        first = self._header.line
        lines = islice(io.StringIO(self._text), first - 1, None)
        reader = csv.reader(
            lines, delimiter=self._header.delimiter, skipinitialspace=True, strict=True
        )
        line = first
        while True:
            try:
                for cells in reader:
                    if line > first and cells and (cells[0].strip() or "".join(cells).strip()):
                        yield line, cells
                    line = first + reader.line_num
                return
            except csv.Error as error:
                complain(f"{self.name}, line {line}: {_quoting_fault(error)}")
                line = first + reader.line_num

    def _refuse_ragged(self, line: int, cells: list[str]) -> None:
        """Refuse a row with too few or too many cells.

        Spare delimiters at the end are harmless, unless a decimal comma may have made them.
        """
        header = self._header
        expected = len(header.headings)
        too_many = len(cells) > expected
        may_be_shifted = too_many and header.delimiter == ","
        if len(cells) < header.width or "".join(cells[expected:]).strip() or may_be_shifted:
            advice = "; a value with a comma in it needs quotation marks" if may_be_shifted else ""
            raise InputError(
                f"{self.name}, line {line}: expected {expected} cells, as in the header, "
                f"found {len(cells)}{advice}"
            )

    def _samples(self) -> Iterator[str]:
        """The cells that may tell which decimal mark this file uses."""
        if self._header.delimiter == "," and '"' not in self._text:
            return  # No cell holds a comma, so there is nothing to tell.
        places = [place for place in self._layout.places.values() if place >= 0]
        width = self._header.width
        yield from dict.fromkeys(
            cell.strip()
            for _, cells in self._records(complain=lambda _: None)
            if len(cells) >= width
            for place in places
            if "." in (cell := cells[place]) or "," in cell
        )


def _split_plain(body: str, delimiter: str, width: int) -> list[list[str]] | None:
    """The columns of lines that all have this many cells, and no quotation marks."""
    if '"' in body or not (body := body.strip("\n")):
        return None
    cells = body.replace("\n", f"{delimiter}\n{delimiter}").split(delimiter)
    ends = cells[width :: width + 1]
    if (len(cells) + 1) % (width + 1) or not ends.count("\n") == len(ends) == body.count("\n"):
        return None
    return [cells[place :: width + 1] for place in range(width)]


def _quoting_fault(error: csv.Error) -> str:
    if "field limit" in str(error):
        limit = csv.field_size_limit()
        return f"a cell is longer than {limit:,} characters, or a quotation mark is never closed"
    if "end of data" in str(error):
        return "a quotation mark is never closed"
    return 'text follows a closing quotation mark; inside quotation marks, write " as ""'


class _Errors:
    def __init__(self, name: str, most: int) -> None:
        self._name = name
        self._most = most
        self._listed: list[str] = []
        self._count = 0

    def add(self, message: str) -> None:
        self._count += 1
        if self._count <= self._most:
            self._listed.append(message)

    def raise_any(self) -> None:
        if not self._count:
            return
        unlisted = self._count - len(self._listed)
        summary = f"{self._name}: and {unlisted:,} more, {self._count:,} errors in all"
        raise InputError("\n".join([*self._listed, summary] if unlisted else self._listed))
