"""An invoice as a document. Its items are as the participant sees them."""

from collections.abc import Sequence
from pathlib import Path

from schemas.errors import InputError
from schemas.explanation import Item
from schemas.files.invoices.pdf import invoice_pdf
from schemas.files.invoices.sheet import invoice_csv, invoice_xlsx
from schemas.files.invoices.ubl import invoice_ubl
from schemas.messages.invoicing import Invoice

FORMATS = {".pdf": invoice_pdf, ".csv": invoice_csv, ".xlsx": invoice_xlsx, ".xml": invoice_ubl}


def write_invoice(path: Path, invoice: Invoice, items: Sequence[Item]) -> None:
    if (render := FORMATS.get(path.suffix.lower())) is None:
        raise InputError(f"{path}: expected a name that ends in {', '.join(FORMATS)}")
    try:
        path.write_bytes(render(invoice, items))
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
