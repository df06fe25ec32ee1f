"""An uploaded file as a title, a header and rows of cells, whatever its headings are."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from schemas.errors import InputError
from schemas.files.dates import DateReader
from schemas.files.decoding import ZIP_SIGNATURE, text_of, tidied
from schemas.files.header import Header, _candidates, _looks_like_a_row
from schemas.files.iec62325._unsupported import advice_on
from schemas.files.numbers import NumberReader
from schemas.files.table import Table
from schemas.files.uploads._headings import Role, read_heading
from schemas.files.workbook import sheets_of

_HEADER_LINES = 3
_DATA = re.compile(r"\s*[-+]?\d+([.,]\d+)?\s*$|.*(\d:\d\d|\d[./-]\d\d?[./-]\d\d)")
_DATE_OR_DECIMAL = re.compile(r"\s*(-?\d+[.,]\d+\s*$|\d\d?[./-]\d\d?[./-]\d\d|20\d\d-)")
_XML_ROOT = re.compile(rb"(?:\xef\xbb\xbf)?\s*+(?:<[?!][^>]*+>\s*+)*+<(?:\w+:)?(\w+)[\s>]")
_CYRILLIC_WORD = re.compile(rb"[\xc0-\xff]{4}")


@dataclass(frozen=True)
class _Found:
    header: Header
    first_line: int
    roles: frozenset[Role]

    @property
    def rank(self) -> tuple[bool, bool, int, int]:
        """How likely this header is to be the real one. The highest rank wins.

        Titles and rows name roles too, but a header has no date or decimal among its cells.
        """
        is_plain = not any(map(_DATE_OR_DECIMAL.match, self.header.headings))
        return (
            is_plain and len(self.roles) > 1,
            _has_series(self.roles),
            len(self.roles),
            -self.first_line,
        )


class Grid(Table):
    """A table whose header is the line, or up to three lines, that says the most."""

    def __init__(self, name: str, text: str) -> None:
        self.name, self._text = name, text
        lines = list(_candidates(text))
        if not lines:
            raise InputError(f"{name}: found no header")
        best = max(_headers(lines), key=lambda found: found.rank)
        self._header, self.roles = best.header, best.roles
        above = [
            line
            for line in lines
            if line.line < best.first_line and line.delimiter == best.header.delimiter
        ]
        for line in above:
            if _looks_like_a_row(line, best.header, 5) and len(best.roles) > 1:
                raise InputError(
                    f"{name}, line {line.line}: this looks like a row of data, "
                    f"but the header comes later, on line {best.first_line}"
                )
        self.title = [(line.line, line.headings) for line in above]
        self.line, self.headings = best.first_line, best.header.headings
        self.dates = DateReader(text)
        self.other_sheets: list[str] = []

    def rows(self, errors: list[str]) -> Iterator[tuple[int, list[str]]]:
        """Each row's line and cells. A short row is given as it is, and a long one is an error."""
        for line, cells in self._records(errors.append):
            try:
                if len(cells) > len(self.headings):
                    self._refuse_ragged(line, cells)
                yield line, [cell.strip() for cell in cells]
            except InputError as error:
                errors.append(str(error))

    def numbers(self, samples: set[str]) -> NumberReader:
        return NumberReader(self._header.delimiter, lambda: sorted(samples))


def _headers(lines: list[Header]) -> Iterator[_Found]:
    """Each line, with the lines below it that hold no data, such as a row of units."""
    by_place = {(line.line, line.delimiter): line for line in lines}
    for line in lines:
        header = line
        is_wrapped = any("\n" in cell for cell in line.headings)
        for _ in range(0 if is_wrapped else _HEADER_LINES - 1):
            below = by_place.get((header.line + 1, line.delimiter))
            if below is None or any(map(_DATA.match, below.headings)):
                break
            header = _joined(header, below)
        roles = frozenset(role for text in header.headings if (role := read_heading(text).role))
        is_data = Role.TIME not in roles and Role.POINT not in roles
        yield _Found(header, line.line, roles - {Role.SLOT} if is_data else roles)


def _joined(upper: Header, lower: Header) -> Header:
    """Join two lines of headings into one.

    A heading that was merged over several columns stands only in the first of them.
    """
    width = max(len(upper.headings), len(lower.headings))
    above, below = ([*line.headings, *[""] * width][:width] for line in (upper, lower))
    headings, spanning = [], ""
    for top, bottom in zip(above, below, strict=True):
        spanning = top.strip() or (spanning if bottom.strip() else "")
        headings.append(f"{spanning} {bottom.strip()}".strip())
    return replace(lower, headings=headings)


def grid_of(name: str, content: bytes) -> Grid:
    """Open an upload as a table. Of a workbook it takes the sheet with times and quantities."""
    if root := _XML_ROOT.match(content):
        advice = advice_on(root[1].decode()) or "this is XML or HTML; expected CSV or XLSX"
        raise InputError(f"{name}: {advice}")
    if not content.startswith(ZIP_SIGNATURE):
        return _in_cyrillic(name, content) or Grid(name, text_of(Path(name), content))
    grids = {}
    for title, text in sheets_of(name, content).items():
        if any(map(str.isalnum, text)):
            grids[title] = Grid(name, text)
    if not grids:
        raise InputError(f"{name}: the workbook is empty")
    fitting = [title for title, grid in grids.items() if _has_series(grid.roles)]
    if len(fitting) > 1:
        titles = " and ".join(map(repr, fitting))
        raise InputError(f"{name}: the sheets {titles} all have the header; expected one")
    chosen = fitting[0] if fitting else max(grids, key=lambda title: len(grids[title].roles))
    grids[chosen].other_sheets = [title for title in grids if title != chosen]
    return grids[chosen]


def _has_series(roles: frozenset[Role]) -> bool:
    return Role.SLOT in roles or {Role.TIME, Role.AMOUNT} <= roles


def _in_cyrillic(name: str, content: bytes) -> Grid | None:
    """The file in Windows-1251, if that makes Russian headings of it."""
    if not _CYRILLIC_WORD.search(content) or b"\0" in content:
        return None
    grid = Grid(name, tidied(content.decode("Windows-1251", errors="replace")))
    russian = (text for text in grid.headings if not text.isascii())
    return grid if any(read_heading(text).role for text in russian) else None
