"""The one way in which wattbus starts and stops child processes."""

import shutil
import subprocess
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from schemas.errors import OperationError

Process = subprocess.Popen[bytes]

# The shell leaves a watcher on a pipe from the parent, then becomes the command. However the
# parent ends, the pipe closes and the watcher kills the group, itself included. Linux's
# parent-death signal would miss grandchildren, and fires when the spawning *thread* ends.
_TETHER = """
exec 3<&0 </dev/null
(trap '' INT TERM; read -r _ <&3; kill -s KILL 0) &
exec "$@" 3<&-
"""


def spawn(
    command: Sequence[str | Path],
    *,
    log: Path,
    env: Mapping[str, str] | None = None,
    cwd: Path | None = None,
) -> Process:
    """Start a child that Ctrl-C does not reach and that cannot outlive this process.

    Its output is appended to `log`. `env`, if given, is its whole environment.
    Hand every child to `stop_all` in the end, even one that has exited.
    """
    program = shutil.which(command[0])
    if program is None:
        raise OperationError(f"cannot start {command[0]}: there is no such program")
    log.parent.mkdir(parents=True, exist_ok=True)
    with log.open("ab") as output:
        return subprocess.Popen(
            ["/bin/sh", "-c", _TETHER, "tether", Path(program).absolute(), *command[1:]],
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=subprocess.STDOUT,
            env=env,
            cwd=cwd,
            start_new_session=True,
        )


def stop_all(processes: Iterable[Process], grace_seconds: float) -> None:
    """Ask the children to stop, together, and kill what is left when the grace is over.

    A second Ctrl-C ends the grace early.
    """
    children = list(processes)
    deadline = time.monotonic() + grace_seconds
    try:
        for child in children:
            child.terminate()
        for child in children:
            with suppress(subprocess.TimeoutExpired):
                child.wait(max(0, deadline - time.monotonic()))
    finally:
        for child in children:
            _kill_with_descendants(child)


def _kill_with_descendants(child: Process) -> None:
    child.kill()
    if child.stdin:
        child.stdin.close()
    child.wait()
