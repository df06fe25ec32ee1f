"""Any file of prices: IEC 62325 documents, alone or zipped, OPCOM's exports, or a table."""

import io
import zipfile
import zlib
from pathlib import Path

from schemas.errors import InputError
from schemas.files.decoding import ZIP_SIGNATURE, read_bytes, text_of
from schemas.files.iec62325.publication import read_price_document
from schemas.files.iec62325.reading import MAX_BYTES, DocumentError
from schemas.files.opcom import TIME_ZONE, is_opcom, read_opcom, read_opcom_xml
from schemas.files.price_curve import PriceCurve
from schemas.files.workbook import MAX_UNPACKED_BYTES, sheets_of

_BEFORE_XML = b"\xef\xbb\xbf\xfe\xff\0 \t\r\n"  # Byte-order marks, padding and space.
_MAX_MEMBERS = 1_000


def read_prices(path: Path, time_zone: str = TIME_ZONE) -> list[PriceCurve]:
    """Read a file of prices in any of the known formats.

    `time_zone` is that of a table's times, where they have no offset.
    """
    content = read_bytes(path)
    # XML names its own encoding, so it is told by its first mark and not decoded here.
    if content.lstrip(_BEFORE_XML).startswith(b"<"):
        return _read_xml(path.name, content)
    if not content.startswith(ZIP_SIGNATURE):
        texts = [text_of(path, content)]
    elif (documents := _zipped_documents(path.name, content)) is not None:
        return [curve for name, each in documents for curve in _read_xml(name, each)]
    else:
        texts = list(sheets_of(path.name, content).values())
    if exports := [text for text in texts if is_opcom(text)]:
        return [read_opcom(path.name, text) for text in exports]
    from schemas.files._price_table import read_price_table  # Only tables pay for its import.

    return read_price_table(path.name, content, time_zone)


def _read_xml(name: str, content: bytes) -> list[PriceCurve]:
    try:
        if b"<resultset" in content[:2000].replace(b"\0", b""):
            return read_opcom_xml(name, content)
        return read_price_document(content)
    except DocumentError as error:
        raise InputError(f"{name}: {error}") from None


def _zipped_documents(name: str, content: bytes) -> list[tuple[str, bytes]] | None:
    """Each member's name and content; None for a workbook, which is a ZIP file too."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if "[Content_Types].xml" in archive.namelist():
                return None
            members = [
                each
                for each in archive.infolist()
                if not each.is_dir() and not each.filename.startswith("__MACOSX/")
            ]
            size = sum(each.file_size for each in members)
            if not 0 < len(members) <= _MAX_MEMBERS or size > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"{name}: expected 1 to {_MAX_MEMBERS:,} XML documents, "
                    f"of at most {MAX_UNPACKED_BYTES:,} bytes in all"
                )
            return [
                (f"{name}, {each.filename!r}", archive.open(each).read(MAX_BYTES + 1))
                for each in sorted(members, key=lambda member: member.filename)
            ]
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(f"{name}: a damaged or encrypted ZIP file: {error}") from None
