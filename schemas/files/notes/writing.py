"""Notes as a workbook with a sheet for each annex, or one of them as a plain table."""

import io
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from schemas.errors import InputError
from schemas.files.notes.forms import FORMS, Cell, Language, Measure, Note, Words
from schemas.files.sheets import as_csv
from schemas.files.text import printable
from schemas.units import decimal_text, money_text, mwh_text

_ANNEX = Words("Annex", "Anexa")
_BOLD, _TITLE = (Font("Calibri", size, bold=True) for size in (11, 13))
_HEADING = PatternFill("solid", fgColor="E8EBEF")
_TITLE_COLUMNS, _PORTRAIT_COLUMNS = 4, 6
_WRAPPED = Alignment(horizontal="center", vertical="center", wrap_text=True)


def _value(cell: Cell, measure: Measure, language: Language) -> str | int | Decimal | None:
    if isinstance(cell, Words):
        return cell.text(language)
    if isinstance(cell, str):
        return printable(cell)
    if cell is None or measure is Measure.TEXT:
        return cell
    if measure is Measure.PERCENT:
        return Decimal(decimal_text(cell, 4))
    return Decimal(mwh_text(cell) if measure is Measure.ENERGY else money_text(cell))


def _headings(note: Note, language: Language) -> list[str]:
    return [
        words.text(language) + (f" ({unit})" if (unit := _unit(measure, note)) else "")
        for words, measure in FORMS[note.annex].columns
    ]


def _unit(measure: Measure, note: Note) -> str:
    return measure.value.format(currency=note.currency)


def _values(note: Note, language: Language) -> Iterator[list[str | int | Decimal | None]]:
    measures = [column.measure for column in FORMS[note.annex].columns]
    for row in note.rows:
        yield [_value(*each, language) for each in zip(row, measures, strict=True)]


def notes_csv(notes: Sequence[Note], language: Language) -> bytes:
    if len(notes) != 1:
        annexes = ", ".join(str(note.annex) for note in notes)
        raise InputError(f"a CSV file holds one note; expected an annex out of {annexes}")
    return as_csv([_headings(notes[0], language), *_values(notes[0], language)])


def notes_xlsx(notes: Sequence[Note], language: Language) -> bytes:
    book, content = Workbook(write_only=True), io.BytesIO()
    for note in notes:
        _fill(book.create_sheet(f"{_ANNEX.text(language)} {note.annex}"), note, language)
    book.save(content)
    return content.getvalue()


def _lay_out(sheet: Any, columns: int, heading_row: int) -> None:
    """Set a sheet's widths and pages, so that each row is whole and under its headings on A4."""
    letters = [get_column_letter(number + 1) for number in range(max(_TITLE_COLUMNS, columns))]
    for letter in letters:
        sheet.column_dimensions[letter].width = 19
    sheet.merged_cells.add(f"A1:{letters[-1]}1")
    sheet.row_dimensions[1].height, sheet.row_dimensions[heading_row].height = 54, 92
    sheet.freeze_panes = f"A{heading_row + 1}"
    sheet.print_title_rows = f"{heading_row}:{heading_row}"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    page = sheet.page_setup
    page.paperSize, page.fitToHeight = Worksheet.PAPERSIZE_A4, 0
    page.orientation = "landscape" if columns > _PORTRAIT_COLUMNS else "portrait"


def _fill(sheet: Any, note: Note, language: Language) -> None:
    def styled(value: Any, **style: Any) -> Any:
        cell = WriteOnlyCell(sheet, value)
        if isinstance(value, str):
            cell.data_type = "s"  # Never a formula.
        elif isinstance(value, Decimal):
            cell.number_format = "#,##0." + "0" * len(f"{value:f}".partition(".")[2])
        for name, setting in style.items():
            setattr(cell, name, setting)
        return cell

    headings, heading_row = _headings(note, language), len(note.facts) + 3
    _lay_out(sheet, len(headings), heading_row)
    title = FORMS[note.annex].title.text(language)
    sheet.append([styled(title, font=_TITLE, alignment=Alignment(vertical="top", wrap_text=True))])
    for words, fact in note.facts:
        sheet.append([words.text(language), styled(printable(fact))])
    sheet.append([])
    sheet.append([styled(h, font=_BOLD, fill=_HEADING, alignment=_WRAPPED) for h in headings])
    for row, values in zip(note.rows, _values(note, language), strict=True):
        style = {"font": _BOLD} if {type(cell) for cell in row[:2]} & {Words} else {}
        sheet.append([None if value is None else styled(value, **style) for value in values])


WRITERS = {"xlsx": notes_xlsx, "csv": notes_csv}
