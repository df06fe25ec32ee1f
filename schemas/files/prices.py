"""Any file of prices: an IEC 62325 document, or OPCOM's export."""

from pathlib import Path

from schemas.errors import InputError
from schemas.files.decoding import read_bytes, read_text
from schemas.files.iec62325.publication import read_price_document
from schemas.files.iec62325.reading import DocumentError
from schemas.files.opcom import read_opcom
from schemas.files.price_curve import PriceCurve

_BEFORE_XML = b"\xef\xbb\xbf\xfe\xff\0 \t\r\n"  # Byte-order marks, padding and space.


def read_prices(path: Path) -> list[PriceCurve]:
    """XML names its own encoding, so it is told by its first mark and not decoded here."""
    content = read_bytes(path)
    if not content.lstrip(_BEFORE_XML).startswith(b"<"):
        return [read_opcom(path.name, read_text(path))]
    try:
        return read_price_document(content)
    except DocumentError as error:
        raise InputError(f"{path.name}: {error}") from None
