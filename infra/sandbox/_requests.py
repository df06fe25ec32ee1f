"""How a command reaches the running sandbox: a file in its folder, answered by another."""

import fcntl
import json
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from infra.private_files import write_private
from schemas.errors import InputError, OperationError

_LOCK, _FOLDER = "sandbox.lock", "requests"
_PATIENCE_SECONDS = 300


class Request(NamedTuple):
    action: str
    subject: str = ""
    hours: int = 0


@contextmanager
def sole_sandbox(folder: Path) -> Iterator[None]:
    """Held while one runs. What was asked of an earlier run has been given up by now."""
    try:
        (folder / _FOLDER).mkdir(parents=True, exist_ok=True)
        lock = (folder / _LOCK).open("w")
    except OSError as error:
        raise InputError(f"--data, value '{folder}': {error.strerror}") from None
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"a sandbox is already running from {folder}") from None
        for path in (folder / _FOLDER).iterdir():
            path.unlink()
        yield


def _is_running(folder: Path) -> bool:
    try:
        with (folder / _LOCK).open() as lock:
            fcntl.flock(lock, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except BlockingIOError:
        return True
    except OSError:
        pass
    return False


def ask(folder: Path, request: Request) -> str:
    if not _is_running(folder):
        raise InputError(f"no sandbox is running from {folder}; name its folder with --data")
    path = folder / _FOLDER / f"{time.time_ns()}.request"
    write_private(path, json.dumps(request))
    reply, deadline = path.with_suffix(".reply"), time.monotonic() + _PATIENCE_SECONDS
    try:
        while not reply.exists():
            if not _is_running(folder) or time.monotonic() > deadline:
                raise OperationError(f"the sandbox in {folder} did not answer")
            time.sleep(0.05)
        is_done, text = json.loads(reply.read_text(encoding="utf-8"))
    finally:
        path.unlink(missing_ok=True)
        reply.unlink(missing_ok=True)
    if not is_done:
        raise InputError(text)
    return str(text)


def answer_all(folder: Path, carry_out: Callable[[Request], str]) -> None:
    for path in sorted((folder / _FOLDER).glob("*.request")):
        try:
            request = Request(*json.loads(path.read_text(encoding="utf-8")))
            path.unlink()
            reply = True, carry_out(request)
        except FileNotFoundError:  # Its command was interrupted.
            continue
        except InputError as error:
            reply = False, str(error)
        write_private(path.with_suffix(".reply"), json.dumps(reply))
