"""Tables for people to open in a spreadsheet, in which text is never taken for a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import Any

CSV = "text/csv"
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

Rows = Iterable[Sequence[object]]

_NUMBER = re.compile(r"-?\d+(\.\d+)?", re.ASCII)
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def as_csv(rows: Rows) -> bytes:
    """Rows as CSV in UTF-8. Without the byte order mark, Excel would garble ș and ț."""
    text = io.StringIO()
    csv.writer(text).writerows([_inert(cell) for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def _inert(cell: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    risky = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if risky and not _NUMBER.fullmatch(str(cell)) else cell


def as_xlsx(rows: Rows) -> bytes:
    """Rows as a workbook. The first row is the header."""
    from openpyxl import Workbook  # A fifth of a second that most commands need not pay.

    workbook, content = Workbook(write_only=True), io.BytesIO()
    _fill(workbook.create_sheet("wattbus"), rows)
    workbook.save(content)
    return content.getvalue()


def _fill(sheet: Any, rows: Rows) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font

    bold = Font(bold=True)
    sheet.sheet_format.defaultColWidth, sheet.freeze_panes = 16, "A2"
    for number, row in enumerate(rows):
        cells = []
        for value in row:
            if isinstance(value, str):
                cell = WriteOnlyCell(sheet, _NOT_XML.sub("\ufffd", value))
                cell.data_type = "s"
            else:
                cell = WriteOnlyCell(sheet, value)  # type: ignore[arg-type]
            if number == 0:
                cell.font = bold
            cells.append(cell)
        sheet.append(cells)


WRITERS = {"csv": (as_csv, CSV), "xlsx": (as_xlsx, XLSX)}
