"""The commands about settled months read a file, the bus or the portal, and write documents."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from schemas.errors import InputError

if TYPE_CHECKING:
    from infra.archive import Archive
    from infra.commands.remote import Remote

Month = Annotated[str, Option(help="The delivery month, as YYYY-MM.")]
Run = Annotated[int | None, Option(help="The run's number; the latest by default.")]
Stored = Annotated[
    Path | None, Option("--archive", help="Read a file from `wattbus archive`, and not the bus.")
]


@contextmanager
def opened(path: Path | None, kafka: str | None) -> Iterator["Archive"]:
    from infra.archive import Archive
    from infra.service import bus_of
    from infra.settings import load_settings
    from streams.client import Client

    if path:
        yield Archive.of_file(path)
    else:
        with Client(bus_of(load_settings(kafka=kafka))) as client:
            yield Archive(client.find)


def portal_for(path: Path | None, kafka: str | None) -> "Remote | None":
    """The portal, if the user has a token and named no archive or broker.

    A participant needs it, because its Kafka login cannot read a run's input.
    """
    from infra.commands.remote import Remote
    from infra.settings import load_settings

    settings = load_settings()
    return Remote() if settings.url and settings.token and not (path or kafka) else None


def ending_of(path: Path, known: Collection[str]) -> str:
    if (ending := path.suffix.lower()[1:]) not in known:
        raise InputError(f"{path}: expected a name that ends in .{', .'.join(known)}")
    return ending


def write_file(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
