"""`market.json` says whose data a folder holds, so that no market resumes as another."""

import json
from collections.abc import Mapping
from datetime import date
from pathlib import Path

from infra.private_files import write_private
from infra.settings import Settings
from schemas.errors import InputError
from schemas.rulebooks.rulebook import Rulebook

Facts = Mapping[str, object]


def facts_of(rulebook: Rulebook) -> Facts:
    """What no change of the rulebook can touch."""
    market = rulebook.on(date.max).market
    return {"zone": market.zone, "time_zone": market.time_zone, "currency": market.currency}


def own_facts(settings: Settings) -> Facts:
    """What the data folder has stored about this market; nothing if it holds another, or none."""
    stored = _stored_facts(settings)
    return stored if stored.get("prefix") == settings.prefix else {}


def _stored_facts(settings: Settings) -> Facts:
    path = _path(settings)
    try:
        return dict(json.loads(path.read_text(encoding="utf-8"))) if path.exists() else {}
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"{path}: {error}") from None


def claim(settings: Settings, wanted: Facts) -> None:
    """Refuse what contradicts the file, and add what it does not say yet."""
    path, stored = _path(settings), _stored_facts(settings)
    for name, value in wanted.items():
        if stored.get(name, value) != value:
            hint = f"; set WATTBUS_{name.upper()}" if name in ("clock", "prefix") else ""
            raise InputError(f"{path}: this market's {name} is {stored[name]}, not {value}{hint}")
    if not wanted.keys() <= stored.keys():
        try:
            write_private(path, json.dumps({**stored, **wanted}, indent=2) + "\n")
        except OSError as error:
            raise InputError(f"{path}: {error}") from None


def _path(settings: Settings) -> Path:
    return settings.data / "market.json"
