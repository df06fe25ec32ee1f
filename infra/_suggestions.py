"""Helping someone who has mistyped a name."""

from collections.abc import Iterable
from difflib import get_close_matches

_LONGEST_NAME = 200
_LEAST_LIKENESS = 0.8


def suggestion(typed: str, known: Iterable[str]) -> str:
    """A question to end an error with, or nothing if no known name is much like the typed one."""
    close = get_close_matches(typed[:_LONGEST_NAME].lower(), list(known), 1, _LEAST_LIKENESS)
    return f". Did you mean {close[0]}?" if close else ""
