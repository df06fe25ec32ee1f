"""Starting one command quickly. Typer would first prepare the options of them all."""

from collections.abc import Iterator, Sequence
from copy import copy

from typer import Typer
from typer.models import CommandInfo


def narrowed(app: Typer, arguments: Sequence[str]) -> Typer:
    """The app with only the command that the arguments begin with. Whole, if they name none."""
    for command in _commands(app):
        name = command.name or getattr(command.callback, "__name__", "").replace("_", "-")
        if name in arguments[:1]:
            narrow = copy(app)
            narrow.registered_commands, narrow.registered_groups = [command], []
            return narrow
    return app


def _commands(app: Typer) -> Iterator[CommandInfo]:
    """Its own commands, and those of the groups that have no name."""
    yield from app.registered_commands
    for group in app.registered_groups:
        if group.typer_instance and not isinstance(group.name, str):
            yield from _commands(group.typer_instance)
