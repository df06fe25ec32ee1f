"""The messages on the bus, one module a stage."""

import importlib
import pkgutil
from collections.abc import Iterator

from schemas.messages.base import Message


def _concrete(family: type[Message]) -> Iterator[type[Message]]:
    """A class with subclasses here only holds what they share, and never travels."""
    members = [each for each in family.__subclasses__() if each.__module__.startswith(__name__)]
    if not members:
        yield family
    for member in members:
        yield from _concrete(member)


for _module in pkgutil.iter_modules(__path__):
    importlib.import_module(f"{__name__}.{_module.name}")

MESSAGES: dict[str, type[Message]] = {each.__name__: each for each in _concrete(Message)}
