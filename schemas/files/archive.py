"""Messages in a file: a first line that names the format, then one JSON object a line."""

import json
from collections.abc import Iterable
from pathlib import Path

from pydantic import ValidationError

from schemas.errors import InputError
from schemas.files.decoding import read_text
from schemas.messages import MESSAGES
from schemas.messages.base import Message

HEADER = {"format": "wattbus-archive", "version": 1}


def write_archive(path: Path, messages: Iterable[Message]) -> None:
    """Write messages as lines of JSON, escaped to ASCII so that no editor alters a name."""
    try:
        with path.open("w", encoding="ascii") as file:
            print(json.dumps(HEADER), file=file)
            for message in messages:
                row = {type(message).__name__: message.model_dump(mode="json")}
                print(json.dumps(row, separators=(",", ":")), file=file)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def read_archive(path: Path) -> list[Message]:
    first, *lines = read_text(path).split("\n")
    if first.strip() != json.dumps(HEADER):
        raise InputError(f"{path.name}, line 1: expected {json.dumps(HEADER)}, got {first[:80]!r}")
    return [
        _message(line, f"{path.name}, line {n}") for n, line in enumerate(lines, 2) if line.strip()
    ]


def _message(line: str, where: str) -> Message:
    try:
        [(name, fields)] = json.loads(line).items()
        return MESSAGES[name].model_validate(fields)
    except ValidationError as error:
        problem = error.errors()[0]
        raise InputError(
            f"{where}, {'.'.join(map(str, problem['loc']))}: {problem['msg']}"
        ) from None
    except (ValueError, AttributeError, KeyError, RecursionError):
        raise InputError(f"{where}: expected a message's name and its fields, as JSON") from None
