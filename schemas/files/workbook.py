"""A workbook's sheets as CSV text, a line for a row, so that one reader serves both."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable
from datetime import date, datetime, time
from itertools import islice

from schemas.errors import InputError
from schemas.files.decoding import tidied

MAX_UNPACKED_BYTES = 200_000_000
MAX_ROWS = 1_048_576
MAX_COLUMNS = 1_000
MAX_CELLS = 20_000_000

_DECIMAL_COMMA = re.compile(r"\d,\d")
_THREE_DECIMALS = re.compile(r"-?\d+\.\d{3}")

Cells = list[object]


def sheets_of(name: str, content: bytes) -> dict[str, str]:
    """The visible sheets that hold anything. A formula counts as the value last saved for it."""
    from openpyxl import load_workbook  # A fifth of a second that CSV need not pay.

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(f"{name}: unpacks to more than {MAX_UNPACKED_BYTES:,} bytes")
        with warnings.catch_warnings(action="ignore"):  # They are about styles and extensions.
            book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = {}
            for sheet in book.worksheets:
                if sheet.sheet_state == "visible":
                    sheet.reset_dimensions()  # Some programs state a wrong size.
                    sheets[sheet.title] = _text(_rows(name, sheet.iter_rows(values_only=True)))
    except InputError:
        raise
    except Exception:  # openpyxl has no one type for damaged input.
        raise InputError(
            f"{name}: found a damaged workbook or another archive; save it as XLSX or CSV"
        ) from None
    return {title: text for title, text in sheets.items() if text.strip()}


def _rows(name: str, rows: Iterable[Iterable[object]]) -> list[Cells]:
    kept, cells, widest = [], 0, 0
    for row in islice(rows, MAX_ROWS + 1):
        values = list(row)
        cells += len(values)
        while values and values[-1] is None:
            values.pop()
        kept.append(values)
        widest = max(widest, len(values))
        if len(kept) > MAX_ROWS or widest > MAX_COLUMNS or cells > MAX_CELLS:
            break
    if len(kept) > MAX_ROWS or widest > MAX_COLUMNS or max(cells, widest * len(kept)) > MAX_CELLS:
        raise InputError(
            f"{name}: expected at most {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns "
            f"and {MAX_CELLS:,} cells in a sheet"
        )
    return kept


def _text(rows: list[Cells]) -> str:
    width, text = max(map(len, rows), default=0), io.StringIO()
    commas = any(isinstance(c, str) and _DECIMAL_COMMA.search(c) for row in rows for c in row)
    csv.writer(text, lineterminator="\n").writerows(
        [_cell(value, commas) for value in row] + [""] * (width - len(row)) if row else []
        for row in rows
    )
    return tidied(text.getvalue())


def _cell(value: object, among_commas: bool) -> str:
    match value:
        case None:
            return ""
        case float():
            text = f"{value:.15g}"  # The digits that the spreadsheet itself keeps.
            # A true number is never in doubt, even beside text with decimal commas.
            return f"{text}0" if among_commas and _THREE_DECIMALS.fullmatch(text) else text
        case datetime() if value.time() == time():
            return value.date().isoformat()
        case date() | time():
            return value.isoformat()
        case _:
            return " ".join(str(value).splitlines())
