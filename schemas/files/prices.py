"""Any file of prices: an IEC 62325 document, or OPCOM's export."""

from pathlib import Path

from schemas.errors import InputError
from schemas.files.decoding import read_text
from schemas.files.iec62325.publication import read_price_document
from schemas.files.iec62325.reading import DocumentError
from schemas.files.opcom import read_opcom
from schemas.files.price_curve import PriceCurve


def read_prices(path: Path) -> list[PriceCurve]:
    text = read_text(path)
    if not text.lstrip().startswith("<"):
        return [read_opcom(path.name, text)]
    try:
        return read_price_document(path.read_bytes())
    except DocumentError as error:
        raise InputError(f"{path.name}: {error}") from None
