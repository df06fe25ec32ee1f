"""Whether each service runs, and how far it is behind."""

import fcntl
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal, NamedTuple

from confluent_kafka import ConsumerGroupTopicPartitions, KafkaException

from schemas.errors import OperationError
from streams.bus import TIMEOUT_SECONDS, Bus
from streams.catalogue import INBOX, INPUTS, SERVICES
from streams.topic import Topic


class Health(NamedTuple):
    """A service is `elsewhere` if it never ran from this data folder.

    `lag` counts offsets, and is known only for the stages that read a journal.
    """

    service: str
    state: Literal["running", "stopped", "elsewhere"]
    lag: int | None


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


def health(bus: Bus, data: Path) -> list[Health]:
    existing = bus.existing_topics()
    stem = bus.name(INBOX.of(""))
    inboxes = [INBOX.of(name.removeprefix(stem)) for name in existing if name.startswith(stem)]
    found = []
    for service in SERVICES:
        extra = inboxes if service in INBOX.readers else []
        lag = _lag(bus, service, [INPUTS[service], *extra]) if service in INPUTS else None
        found.append(Health(service, _state(data, service), lag))
    return found


def _lock_file(data: Path, service: str) -> Path:
    return data / "logs" / f"{service}.lock"


def _state(data: Path, service: str) -> Literal["running", "stopped", "elsewhere"]:
    try:
        with _lock_file(data, service).open() as file:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return "running"
    except FileNotFoundError:
        return "elsewhere"
    return "stopped"


def _lag(bus: Bus, service: str, sources: list[Topic]) -> int:
    group = ConsumerGroupTopicPartitions(f"{bus.prefix}.{service}")
    try:
        [reply] = bus.admin.list_consumer_group_offsets([group]).values()
        places = reply.result(TIMEOUT_SECONDS).topic_partitions
    except KafkaException as error:
        raise OperationError(f"cannot learn the offsets of {service}: {error}") from None
    done = {(place.topic, place.partition): max(place.offset, 0) for place in places}
    # The marker that ends the last transaction has an offset, but is nothing to read.
    return sum(
        max(0, end.offset - done.get((end.topic, end.partition), 0) - ("inbox" not in end.topic))
        for end in bus.ends(*sources)
    )
