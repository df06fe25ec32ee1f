"""Whether each service runs, how far it is behind, and what needs the operator."""

import fcntl
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal, NamedTuple

from infra._disk import shortages
from infra.logs import last_line
from schemas.messages.base import Offset
from schemas.messages.gateway import ClockHold
from schemas.messages.parking import ParkedMessage, ParkingStatus
from streams.bus import Bus
from streams.catalogue import INBOX, INPUTS, SERVICES, compacted_sources
from streams.catalogue.estimator import ESTIMATOR
from streams.catalogue.watch import WATCH
from streams.topic import Topic

_SILENT_SECONDS = 10
_UNREAD_SECONDS = 45
_WORKING = "working"

_State = Literal["running", "starting", "stuck", "stopped", "elsewhere", "short"]


class Health(NamedTuple):
    """The state of a market's services.

    A service is `elsewhere` if it never ran from this data folder. Only a disk is `short`.

    `lag` counts offsets, and is not known for the portal. `problem` is empty when all is well.
    """

    service: str
    state: _State
    lag: int | None
    problem: str = ""


@contextmanager
def sign_of_life(data: Path, service: str) -> Iterator[None]:
    """A lock, which the system frees however the process ends. It needs a data folder."""
    if not data.is_dir():
        yield
        return
    _lock_file(data, service).parent.mkdir(exist_ok=True)
    with _lock_file(data, service).open("w") as file:
        fcntl.flock(file, fcntl.LOCK_SH)
        yield


def _show_work(data: Path, service: str) -> None:
    """Mark in the lock's file that the service is at work. The file ages while it is stuck."""
    with _lock_file(data, service).open("r+") as file:
        file.write(_WORKING)


def health(
    bus: Bus, data: Path, parked: Iterable[ParkedMessage] = (), hold: ClockHold | None = None
) -> list[Health]:
    # Every service imports this module, and only the portal needs these.
    from services.watch._history import SOURCES
    from streams._group_offsets import group_offsets

    followed = {ESTIMATOR: compacted_sources(ESTIMATOR), WATCH: SOURCES}
    inboxes = [INBOX.of(code) for code in bus.inbox_owners()]
    failed = [each for each in parked if each.status is ParkingStatus.FAILED]
    found, offsets = [], group_offsets(bus, [*INPUTS, *followed])
    for service in SERVICES:
        state, lag = _state(data, service), None
        if service in INPUTS:
            done = offsets[service]
            lag = _lag(bus, done, [INPUTS[service], *(inboxes if service in INBOX.readers else ())])
            if state == "elsewhere" and lag and _has_left_unread(bus, done, INPUTS[service]):
                state = "stuck"
        elif service in followed:
            lag = _lag(bus, offsets[service], followed[service])
        problems = [_problem_of(state, data / "logs" / f"{service}.log")]
        if count := sum(each.stage == service for each in failed):
            problems.append(f"it failed on {count} message(s); see `wattbus parked`")
        if service == "gateway" and hold and hold.held:
            problems.append(hold.reason)
        found.append(Health(service, state, lag, "; ".join(filter(None, problems))))
    return found + [Health("disk", "short", None, each.text) for each in shortages(data)]


def _lock_file(data: Path, service: str) -> Path:
    return data / "logs" / f"{service}.lock"


def _state(data: Path, service: str) -> _State:
    path = _lock_file(data, service)
    try:
        with path.open() as file:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        if not path.stat().st_size:
            return "starting"
        return "stuck" if time.time() - path.stat().st_mtime > _SILENT_SECONDS else "running"
    except FileNotFoundError:
        return "elsewhere"
    return "stopped"


def _problem_of(state: _State, log: Path) -> str:
    if state == "stopped":
        words = last_line(log)  # What ends a service is said in plain words, and not in JSON.
        return words if words and not words.startswith("{") else "it is not running"
    return {"starting": "it is not up yet", "stuck": "it makes no progress"}.get(state, "")


def _lag(bus: Bus, offsets: list[Offset], sources: Iterable[Topic]) -> int:
    done = {(each.topic, each.partition): each.offset for each in offsets}
    # The marker that ends the last transaction has an offset, but is nothing to read.
    return sum(
        max(0, end.offset - done.get((end.topic, end.partition), 0) - ("inbox" not in end.topic))
        for end in bus.ends(*sources)
    )


def _has_left_unread(bus: Bus, done: list[Offset], source: Topic) -> bool:
    """Of a stage on another machine, only the bus can tell. One that never ran has no offsets."""
    oldest = next(bus.records(bus.ends(source), done), None) if done else None
    return oldest is not None and time.time() - oldest.timestamp()[1] / 1000 > _UNREAD_SECONDS
