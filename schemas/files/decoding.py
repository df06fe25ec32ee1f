"""From a file's bytes to its text, in whichever encoding it was saved."""

import codecs
import re
import unicodedata
from pathlib import Path

from schemas.errors import InputError

MAX_FILE_BYTES = 500_000_000

_RESAVE = "save it as CSV in UTF-8"
ZIP_SIGNATURE = b"PK\x03\x04"
_WORKBOOK_SIGNATURES = (ZIP_SIGNATURE, b"\xd0\xcf\x11\xe0")
_MARKS = {
    codecs.BOM_UTF8: "UTF-8",
    codecs.BOM_UTF32_LE: "UTF-32",  # Before UTF-16, whose mark begins alike.
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
# No word in Windows-1250 has this many accented letters in a row; most Cyrillic words would.
_OTHER_ALPHABET = re.compile(rb"[\xc0-\xff]{5}")
_UNSEEN = {
    "\N{BYTE ORDER MARK}": "",
    "\N{ZERO WIDTH SPACE}": "",
    "\N{NO-BREAK SPACE}": " ",
    "\N{NARROW NO-BREAK SPACE}": " ",
    "\N{THIN SPACE}": " ",
}
_DOS_END_OF_FILE = "\x1a"


def read_text(path: Path) -> str:
    return text_of(path, read_bytes(path))


def text_of(path: Path, content: bytes) -> str:
    """The file's text, with plain line ends and without invisible marks."""
    if content.startswith(_WORKBOOK_SIGNATURES):
        raise InputError(f"{path}: expected CSV, found a workbook or an archive; {_RESAVE}")
    encoding = _marked_encoding(content) or _wide_encoding(content)
    text = _decode(path, content, encoding) if encoding else _decode_unmarked(path, content)
    text = tidied(text)
    if not text or text.isspace():
        raise InputError(f"{path}: the file is empty; expected a header line")
    return text


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file") from None
    except IsADirectoryError:
        raise InputError(f"{path}: expected a file, found a folder") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"{path}: the file is larger than the limit of {MAX_FILE_BYTES:,} bytes")
    return content


def _marked_encoding(content: bytes) -> str | None:
    return next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)


def _wide_encoding(content: bytes) -> str | None:
    """Detect UTF-16 without a byte order mark, by the zero byte beside most letters."""
    start = content[:200]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if abs(even - odd) <= len(start) // 4:
        return None
    return "UTF-16BE" if even > odd else "UTF-16LE"


def _decode_unmarked(path: Path, content: bytes) -> str:
    text = content.decode("UTF-8", errors="replace")
    _refuse_binary(path, text)
    if "\ufffd" not in text:
        return text
    ascii_count = len(text.encode("ascii", errors="ignore"))
    if 2 * text.count("\ufffd") <= len(text) - ascii_count:  # Mostly UTF-8: name the damage.
        return _decode(path, content, "UTF-8")
    if word := _OTHER_ALPHABET.search(content):
        line = _line_after(content[: word.start()].decode("latin-1"))
        raise InputError(
            f"{path}, line {line}: the text is neither UTF-8 nor Windows-1250; {_RESAVE}"
        )
    return _decode(path, content, "Windows-1250")


def _decode(path: Path, content: bytes, encoding: str) -> str:
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = _line_after(content[: error.start].decode(encoding, errors="replace"))
        raise InputError(
            f"{path}, line {line}: byte 0x{content[error.start]:02X} is not {encoding}, "
            f"as the rest of the file is; {_RESAVE}"
        ) from None
    _refuse_binary(path, text)
    return text


def _refuse_binary(path: Path, text: str) -> None:
    if "\0" in text or _CONTROL.search(text, endpos=4096):
        raise InputError(f"{path}: expected text, found binary data; {_RESAVE}")


def _line_after(text: str) -> int:
    return tidied(text).count("\n") + 1


def tidied(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFC", text)
        for unseen, plain in _UNSEEN.items():
            text = text.replace(unseen, plain)
    return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix(_DOS_END_OF_FILE)
