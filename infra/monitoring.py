"""/metrics, /health and /ready for the services that write their metrics into one folder."""

import asyncio
import os
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from http import HTTPStatus
from pathlib import Path
from threading import Thread

from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from prometheus_client.metrics_core import GaugeMetricFamily, Metric
from prometheus_client.parser import text_string_to_metric_families

from infra._disk import shortages
from schemas.errors import OperationError

READY_SECONDS = HEALTHY_SECONDS = 10
_TROUBLES = {
    "wattbus_parked_messages": "has parked messages",
    "wattbus_clock_held": "holds the clock",
}


class ServiceFiles:
    """A service's file appears when it is ready, and is rewritten for as long as it works."""

    def __init__(self, folder: Path, services: Sequence[str]) -> None:
        self._folder = folder
        self._paths = {service: folder / f"{service}.ready" for service in services}

    def silent(self, seconds: float, *, if_absent: bool) -> list[str]:
        return [name for name, path in self._paths.items() if _is_old(path, seconds, if_absent)]

    def troubles(self) -> list[str]:
        """What needs the operator. A service that is only starting does not."""
        found = [f"{name} is silent" for name in self.silent(HEALTHY_SECONDS, if_absent=False)]
        found += [
            f"{name} cannot start"
            for name, path in self._paths.items()
            if path.with_suffix(".failed").exists() and not path.exists()
        ]
        found += [
            f"{sample.labels['service']} {_TROUBLES[family.name]}"
            for family in self.collect()
            if family.name in _TROUBLES
            for sample in family.samples
            if sample.value
        ]
        return found + [shortage.text for shortage in shortages(self._folder)]

    def collect(self) -> Iterable[Metric]:
        down = self.silent(READY_SECONDS, if_absent=True)
        up = GaugeMetricFamily("wattbus_up", "Whether a service is working", labels=["service"])
        families: dict[str, Metric] = {}
        for service, path in self._paths.items():
            up.add_metric([service], service not in down)
            with suppress(FileNotFoundError):
                for family in text_string_to_metric_families(path.read_text()):
                    if families.setdefault(family.name, family) is not family:
                        families[family.name].samples += family.samples
        return [up, *families.values()]


def _is_old(path: Path, seconds: float, if_absent: bool) -> bool:
    try:
        return time.time() - path.stat().st_mtime > seconds
    except FileNotFoundError:
        return if_absent


@contextmanager
def monitoring(interface: str, port: int | None, files: ServiceFiles) -> Iterator[None]:
    """Serve /metrics, /health and /ready.

    Nothing is served without a port. The figures name no participant.
    """
    if port is None:
        yield
        return
    from aiohttp import web

    async def answer(request: web.BaseRequest) -> web.Response:
        status, body = await asyncio.to_thread(_reply, request.path, files)
        return web.Response(
            status=status, body=body, headers={"Content-Type": CONTENT_TYPE_PLAIN_0_0_4}
        )

    async def listen() -> web.ServerRunner:
        runner = web.ServerRunner(web.Server(answer, access_log=None))
        await runner.setup()
        await web.TCPSite(runner, interface, port).start()
        return runner

    with closing(asyncio.new_event_loop()) as loop:
        try:
            runner = loop.run_until_complete(listen())
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
            raise OperationError(f"cannot serve metrics on port {port}: {cause}") from None
        thread = Thread(target=loop.run_forever, daemon=True)
        thread.start()
        try:
            yield
        finally:
            loop.call_soon_threadsafe(loop.stop)
            thread.join()
            loop.run_until_complete(runner.cleanup())


def _reply(path: str, files: ServiceFiles) -> tuple[HTTPStatus, bytes]:
    if path == "/metrics":
        return HTTPStatus.OK, generate_latest(files)
    if path not in ("/health", "/ready"):
        return HTTPStatus.NOT_FOUND, b"expected /metrics, /health or /ready\n"
    if path == "/ready":
        silent = files.silent(READY_SECONDS, if_absent=True)
        complaint = f"waiting for {', '.join(silent)}" if silent else ""
    else:
        complaint = "\n".join(files.troubles())
    if complaint:
        return HTTPStatus.SERVICE_UNAVAILABLE, f"{complaint}\n".encode()
    return HTTPStatus.OK, b"ok\n"
