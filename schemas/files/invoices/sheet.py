"""Every line of an invoice as CSV or XLSX. Amounts are positive when the payer owes them."""

import csv
import io
from collections.abc import Iterator, Sequence
from decimal import Decimal

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell

from schemas.calendar import instant_text
from schemas.explanation import Item
from schemas.files.text import printable
from schemas.messages.invoicing import REVERSE_CHARGE, Invoice
from schemas.units import money_text, mwh_text

_WIDTHS = {
    "invoice": 26,
    "charge": 22,
    "day": 12,
    "start": 22,
    "subject": 30,
    "energy": 12,
    "price": 12,
    "amount": 16,
    "currency": 9,
    "formula": 60,
    "article": 34,
}


def _rows(invoice: Invoice, items: Sequence[Item]) -> Iterator[list[str | Decimal]]:
    yield list(_WIDTHS)
    for item in items:
        yield [
            invoice.number,
            item.charge.value,
            str(item.day or ""),
            instant_text(item.start_ms) if item.start_ms else "",
            printable(item.subject),
            Decimal(mwh_text(item.energy_wh)),
            "" if item.price_cents is None else Decimal(money_text(item.price_cents)),
            Decimal(money_text(invoice.sign * item.amount_cents)),
            invoice.currency,
            printable(item.formula),
            item.article,
        ]
    tax = Decimal(money_text(invoice.tax_cents))
    remark = REVERSE_CHARGE if any(line.reverse_charge for line in invoice.lines) else ""
    yield [invoice.number, "tax", "", "", "", "", "", tax, invoice.currency, remark, ""]


def invoice_csv(invoice: Invoice, items: Sequence[Item]) -> bytes:
    """An invoice as CSV. An apostrophe keeps a spreadsheet from running text as a formula."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [
            f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@")) else cell
            for cell in row
        ]
        for row in _rows(invoice, items)
    )
    return text.getvalue().encode("utf-8-sig")


def invoice_xlsx(invoice: Invoice, items: Sequence[Item]) -> bytes:
    book, content = Workbook(write_only=True), io.BytesIO()
    sheet = book.create_sheet("Lines")
    sheet.freeze_panes = "A2"
    for letter, width in zip("ABCDEFGHIJK", _WIDTHS.values(), strict=True):
        sheet.column_dimensions[letter].width = width
    for row in _rows(invoice, items):
        cells = [WriteOnlyCell(sheet) for _ in row]
        for cell, value in zip(cells, row, strict=True):
            cell.value = value
            if isinstance(value, str):
                cell.data_type = "s"  # Never a formula.
            else:
                cell.number_format = "#,##0." + "0" * len(str(value).partition(".")[2])
        sheet.append(cells)
    book.save(content)
    return content.getvalue()
