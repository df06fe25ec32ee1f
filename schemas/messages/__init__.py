"""The messages on the bus, one module a stage.

`MESSAGES` has every kind by name. It is built on first use, since a command that needs only a few
kinds should not wait for all.
"""

import importlib
import pkgutil
from collections.abc import Iterator
from typing import TYPE_CHECKING

from schemas.messages.base import Message

MESSAGES: dict[str, type[Message]]


def _concrete(family: type[Message]) -> Iterator[type[Message]]:
    """A class with subclasses here only holds what they share, and never travels."""
    members = [each for each in family.__subclasses__() if each.__module__.startswith(__name__)]
    if not members:
        yield family
    for member in members:
        yield from _concrete(member)


def _all_messages() -> dict[str, type[Message]]:
    for module in pkgutil.iter_modules(__path__):
        importlib.import_module(f"{__name__}.{module.name}")
    return {kind.__name__: kind for kind in sorted(_concrete(Message), key=lambda k: k.__module__)}


if not TYPE_CHECKING:  # With it, mypy would let any misspelt name pass.

    def __getattr__(name: str) -> object:
        if name == "MESSAGES":
            return globals().setdefault(name, _all_messages())
        if any(module.name == name for module in pkgutil.iter_modules(__path__)):
            return importlib.import_module(f"{__name__}.{name}")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
