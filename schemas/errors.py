"""The ways in which wattbus says no."""

from collections.abc import Sequence


class InputError(Exception):
    """A file, option or setting is wrong. The message says where and why; exit status 2."""


class OperationError(Exception):
    """The broker or a service could not do its work. The message says why; exit status 1."""


class RuleError(Exception):
    """A submission breaks a rule. Its sender gets the code, the sentence and the article."""

    def __init__(self, code: str, reason: str, article: str = "", field: str = "") -> None:
        super().__init__(f"{reason} ({article})" if article else reason)
        self.code = code
        self.reason = reason
        self.article = article
        self.field = field


def some_of(things: Sequence[str], most: int = 20) -> str:
    """A list for an error's text, which stays readable however long the list is."""
    more = f"; and {len(things) - most:,} more" if len(things) > most else ""
    return "; ".join(things[:most]) + more
