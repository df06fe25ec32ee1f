"""The published Avro schemas: one file for each version of each message, never removed."""

import json
from functools import cache
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).parent

Schema = dict[str, Any]


@cache
def published() -> dict[str, list[Schema]]:
    """Each message's schemas by its name, oldest first."""
    versions: dict[str, list[Schema]] = {}
    for path in sorted(FOLDER.glob("*.avsc"), key=lambda path: int(path.suffixes[0][2:])):
        schema = json.loads(path.read_text(encoding="utf-8"))
        versions.setdefault(schema["name"], []).append(schema)
    return versions
