"""A command's report as a workbook: its single values on one sheet, and a sheet for each list."""

import re
from decimal import Decimal
from pathlib import Path

from openpyxl import Workbook

from infra.replay.report import Report, _heading
from schemas.errors import InputError
from schemas.files.sheets import _fill


def write_workbook(report: Report, path: Path) -> None:
    workbook = Workbook(write_only=True)
    summary = [[_heading(name), _cell(v)] for name, v in report.items() if not isinstance(v, list)]
    summary += [["Note", note] for note in report.get("notes", ())]
    _fill(workbook.create_sheet("Summary"), [["Figure", "Value"], *summary])
    for name, rows in report.items():
        if isinstance(rows, list) and rows and isinstance(rows[0], dict):
            body = [[_cell(value) for value in row.values()] for row in rows]
            _fill(workbook.create_sheet(_heading(name)), [[*map(_heading, rows[0])], *body])
    try:
        workbook.save(path)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def _cell(value: object) -> object:
    """A value for a cell.

    A report's figures are decimal strings, and a spreadsheet must be able to add them up.
    """
    return (
        Decimal(value) if isinstance(value, str) and re.fullmatch(r"-?\d+\.\d+", value) else value
    )
