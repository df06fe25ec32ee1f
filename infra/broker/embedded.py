"""The life of one embedded Kafka node: claim a folder, format it once, start, stop."""

import base64
import fcntl
import logging
import os
import re
import shutil
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Self

from infra.broker.cache import cache_folder, cached
from infra.broker.configuration import HOST, server_properties
from infra.broker.jars import FORMER_RELEASE, RELEASE, kafka_jars, verified
from infra.broker.java import java_command, java_environment
from infra.broker.log import StartLog
from infra.broker.ports import choose_ports
from infra.broker.security import Security
from infra.private_files import write_private
from infra.processes import Process, spawn, stop_all
from schemas.errors import OperationError

_PORT_ATTEMPTS = 5
_START_SECONDS = 600  # After a crash, Kafka checks its newest segments before it serves.
_STOP_SECONDS = 30

_DATA = "data"
_UNFINISHED_DATA = "data.unfinished"
_FORMATTED_BY = "kafka-release"
PROPERTIES = "server.properties"


class EmbeddedBroker:
    """Apache Kafka, with its data and its log in `folder`.

    `jars` names a folder that holds Kafka's jars; without it they are fetched on first use.
    A `durable` broker syncs every record to disk before it acknowledges it.
    Without `security` it listens on loopback and lets anyone in.
    """

    def __init__(
        self,
        folder: Path,
        *,
        jars: Path | None = None,
        port: int | None = None,
        durable: bool = True,
        security: Security | None = None,
    ) -> None:
        self.folder = folder.absolute()
        self.log = self.folder / "broker.log"
        self._jars = jars
        self._wanted_port = port
        self._durable = durable
        self._security = security
        self._cluster_id = new_cluster_id()
        self._port: int | None = None
        self._process: Process | None = None
        self._held = ExitStack()

    @property
    def address(self) -> str:
        if self._port is None:
            raise OperationError(f"the broker in {self.folder} has no address before it starts")
        return f"{self._security.host if self._security else HOST}:{self._port}"

    @property
    def running(self) -> bool:
        return self._process is not None and self._process.poll() is None

    @property
    def pid(self) -> int | None:
        return self._process.pid if self._process else None

    def start(self) -> None:
        """Return when clients can connect. It resumes the folder's data, on its former port."""
        if self.running:
            return
        self.stop()  # A broker that died still holds its folder.
        with ExitStack() as on_failure:
            on_failure.callback(self.stop)
            try:
                self._claim_folder()
                java = java_command(self._class_path(release := self._release()))
                if not (self.folder / _DATA).exists():
                    self._format(java, release)
                self._serve(java)
            except OSError as error:
                raise OperationError(f"Kafka cannot start in {self.folder}: {error}") from error
            on_failure.pop_all()

    def stop(self) -> None:
        self._held.close()
        self._process = None

    def kill(self) -> None:
        """Kill the broker at once, as a crash would."""
        if self._process:
            self._process.kill()
            self._process.wait()

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop()

    def _claim_folder(self) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        lock = self._held.enter_context((self.folder / "lock").open("w"))
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise OperationError(
                f"{self.folder} is in use by another broker: stop that one, or use another folder"
            ) from None

    def _release(self) -> str:
        """The one that formatted the folder, or for a new folder the best that is to be had."""
        if (data := self.folder / _DATA).exists():
            note = data / _FORMATTED_BY
            return note.read_text("ascii").strip() if note.exists() else FORMER_RELEASE
        at_hand = (
            each
            for each in (RELEASE, FORMER_RELEASE)
            if self._jars is None or (self._jars / f"kafka_2.13-{each}.jar").exists()
        )
        return next(at_hand, RELEASE)

    def _class_path(self, release: str) -> list[Path]:
        if release == FORMER_RELEASE:
            logging.getLogger(__name__).warning(
                "%s runs on Kafka %s, which a crash can leave stalled. "
                "docs/broker.md says how to move to %s.",
                *(self.folder, release, RELEASE),
            )
        if self._jars is None:
            return cached(kafka_jars(release), cache_folder())
        return verified(kafka_jars(release), self._jars, str(self._jars))

    def _format(self, java: list[str], release: str) -> None:
        """Format beside the real place, so that an interruption leaves no half-made data."""
        unfinished = self.folder / _UNFINISHED_DATA
        shutil.rmtree(unfinished, ignore_errors=True)
        self._configure(_UNFINISHED_DATA)
        log = StartLog(self.log)
        options = [f"--config={PROPERTIES}", f"--cluster-id={self._cluster_id}"]
        if self._spawn([*java, "kafka.tools.StorageTool", "format", *options]).wait() != 0:
            raise self._failure("could not format its folder", log)
        with (unfinished / _FORMATTED_BY).open("w", encoding="ascii") as note:
            print(release, file=note, flush=True)
            os.fsync(note.fileno())
        _sync_entries(unfinished)
        unfinished.rename(self.folder / _DATA)
        _sync_entries(self.folder)
        _sync_entries(self.folder.parent)

    def _serve(self, java: list[str]) -> None:
        for _ in range(_PORT_ATTEMPTS):
            port = self._configure(_DATA)
            log = StartLog(self.log)
            process = self._spawn([*java, "kafka.Kafka", PROPERTIES])
            if _becomes_ready(process, log):
                self._process, self._port = process, port
                return
            if process.poll() is None:
                raise self._failure(f"was not ready after {_START_SECONDS} seconds", log)
            if not log.says_port_taken():
                break
        raise self._failure("did not start", log)

    def _configure(self, data: str) -> int:
        port, controller_port = choose_ports(self._wanted_port or self._port or self._former_port())
        properties = server_properties(
            data, port, controller_port, self._security, durable=self._durable
        )
        files = self._security.files() if self._security else {}
        for name, text in {PROPERTIES: properties, **files}.items():
            write_private(self.folder / name, text)
        return port

    def _former_port(self) -> int | None:
        """Participants' credentials name it, so it is taken again if it is free."""
        with suppress(OSError, OperationError):
            text = (self.folder / PROPERTIES).read_text(encoding="utf-8")
            if found := re.search(r"^advertised\.listeners=.*:(\d+)$", text, re.MULTILINE):
                return choose_ports(int(found[1]))[0]
        return None

    def _spawn(self, command: list[str]) -> Process:
        # Paths relative to the folder need no escaping in Kafka's settings.
        process = spawn(command, log=self.log, env=java_environment(), cwd=self.folder)
        self._held.callback(stop_all, [process], _STOP_SECONDS)
        return process

    def _failure(self, what: str, log: StartLog) -> OperationError:
        return OperationError(f"Kafka {what}: {log.cause()} (more in {self.log})")


def new_cluster_id() -> str:
    """Sixteen random bytes in Kafka's spelling, which does not begin with a dash."""
    return base64.urlsafe_b64encode(b"\0" + os.urandom(15)).decode().rstrip("=")


def _sync_entries(folder: Path) -> None:
    """A new name in a folder survives a power cut only once the folder itself is synced."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _becomes_ready(process: Process, log: StartLog) -> bool:
    deadline = time.monotonic() + _START_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        if log.says_ready():
            return True
        time.sleep(0.02)
    return False
