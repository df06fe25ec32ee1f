"""The published Avro schemas: one file for each version of each message, never removed.

Each message's latest version is an `.avsc` file here, and all of those compile together. A code
generator takes only one version of a name, so the ones before it are JSON files in `earlier/`.
"""

import json
from functools import cache
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).parent
_EARLIER = FOLDER / "earlier"

Schema = dict[str, Any]


@cache
def published() -> dict[str, list[Schema]]:
    """Each message's schemas by its name, oldest first."""
    versions: dict[str, list[Schema]] = {}
    paths = [*_EARLIER.glob("*.json"), *FOLDER.glob("*.avsc")]
    for path in sorted(paths, key=lambda path: int(path.suffixes[0][2:])):
        schema = json.loads(path.read_text(encoding="utf-8"))
        versions.setdefault(schema["name"], []).append(schema)
    return versions
