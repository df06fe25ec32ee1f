"""A sound submission with one field wrong, as a slip or a faulty program would leave it."""

from datetime import date, timedelta
from enum import Enum
from random import Random
from typing import Any

from pydantic import ValidationError

from infra.simulation._cast import TRADERS, TSO
from schemas.calendar import HOUR, MINUTE, month_of, months_after
from schemas.messages.base import Submission
from schemas.messages.terms import MARKET_OPERATOR

_NAMES = (*TRADERS, TSO, MARKET_OPERATOR, "TRANSFER-AGENT", "NOBODY", "DAM", "MILL", "MD", "RO", "")
_STAMPED = ("submission_id", "received_ms")


def mistaken(submission: Submission, random: Random) -> Submission | None:
    """The submission with a mistake in one field.

    It is None if the result does not fit the message's schema, and so could never reach a stage.
    """
    fields = submission.model_dump()
    name = random.choice([each for each in fields if each not in _STAMPED])
    fields[name] = _changed(name, fields[name], random)
    if name == "sender":  # Only those who have an inbox can send.
        fields[name] = random.choice((*TRADERS, TSO, MARKET_OPERATOR))
    try:
        return type(submission).model_validate(fields)
    except ValidationError:
        return None


def _changed(name: str, value: Any, random: Random) -> Any:
    if isinstance(value, dict):
        inner = random.choice(list(value))
        return value | {inner: _changed(inner, value[inner], random)}
    if isinstance(value, tuple):
        if not value or random.random() < 0.35:
            return random.choice((value[1:], value[::-1], value + value[-1:], value * 12, ()))
        index = random.randrange(len(value))
        return (*value[:index], _changed(name, value[index], random), *value[index + 1 :])
    return random.choice(_wrong_values(name, value))


def _wrong_values(name: str, value: Any) -> list[Any]:
    match value:
        case Enum():
            return list(type(value))
        case bool():
            return [not value]
        case int() if name.endswith("_ms"):
            shifts = (1, MINUTE, 15 * MINUTE, 3 * HOUR, 50 * HOUR, 12_000 * HOUR)
            # A clock that ran far ahead would end the seed's days before they began.
            return [value - s for s in shifts] + [
                value + s for s in shifts[: 2 if name == "to_ms" else None]
            ]
        case int():
            return [0, -value, value + 1, value - 1, value * 10, value * 1000]
        case date():
            return [value + timedelta(days) for days in (-40, -9, -1, 1, 9, 800)]
        case str() if name == "month":
            first = date.fromisoformat(f"{value}-01")
            return [month_of(months_after(first, count)) for count in (-30, -1, 1, 30)]
        case str():
            return list(_NAMES)
        case bytes():
            return [
                value[: len(value) // 2],
                value.replace(b"A01", b"A02", 1),
                value.replace(b"00W", b"00V"),
            ]
    return [None, 1, 50_000, "NOBODY"]
