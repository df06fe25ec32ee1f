"""One service in this process. The supervisor starts each as `python -m infra.service`."""

import gc
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

from infra._stages import module_of
from infra._stored_rulebook import stored_or_adopted
from infra.access.connection import connected, login_of
from infra.health import _show_work, sign_of_life
from infra.logs import log_as
from infra.settings import Settings, load_settings
from schemas.errors import InputError, OperationError
from schemas.rulebooks._versions import rulebook_of
from streams.bus import Bus
from streams.catalogue import INPUTS, SERVICES
from streams.catalogue.portal import PORTAL
from streams.runner import Context

__all__ = ["bus_of", "module_of", "require_service", "run_service", "split_worker"]

_YOUNG_OBJECTS = {"intraday": 400_000}  # One batch of its orders makes more than the usual number.


def split_worker(name: str) -> tuple[str, int]:
    """A worker's service and number.

    `metering.2` is the second worker of metering, and a bare name the first.
    """
    service, dot, number = name.partition(".")
    most = INPUTS[service].partitions if require_service(service) in INPUTS else 1
    if dot and number not in map(str, range(1, most + 1)):
        raise InputError(
            f"{service} has {most} partition(s) to share, so it has no worker {number!r}"
        )
    return service, int(number or 1)


def require_service(name: str) -> str:
    if name not in SERVICES:
        raise InputError(f"expected one of the services {', '.join(SERVICES)}, got {name!r}")
    return name


def _portal(settings: Settings) -> Callable[[Context], None]:
    """The portal's entry point. It lives in infra, because it shows the work of every stage."""
    from infra.portal.server import serve

    return lambda context: serve(context, settings)


def bus_of(settings: Settings) -> Bus:
    settings = connected(settings)
    if settings.kafka is None:
        raise InputError("expected the broker's address in --kafka or WATTBUS_KAFKA")
    return Bus(settings.kafka, settings.prefix, login_of(settings))


def run_service(
    name: str, settings: Settings, metrics_file: Path, ready: Callable[[], None] = lambda: None
) -> None:
    """Serve until Ctrl-C or SIGTERM. The file appears when the service is working."""
    from infra.metrics import Metrics  # Commands that only need the bus import this module too.

    service, worker = split_worker(name)
    log_as(name, submissions=settings.log_submissions)
    serve = _portal(settings) if service == PORTAL else module_of(service).serve
    # A stage hears of later versions on its input, in their place among its other messages.
    bus = bus_of(settings)
    stored = stored_or_adopted(bus, settings.rules)
    rulebook = rulebook_of(stored[0 if service in INPUTS else -1])
    metrics = Metrics(name, rulebook_of(stored[-1]))

    def show_work() -> None:
        with suppress(FileNotFoundError):  # There may be no data folder.
            _show_work(settings.data, service)

    @cache  # A worker is ready again after each rebalance.
    def announce() -> None:
        metrics.keep_writing(metrics_file, show_work)
        ready()

    context = Context(
        bus,
        rulebook,
        simulated=settings.clock == "simulated",
        ready=announce,
        worker=worker,
        monitor=metrics,
        answer_first=settings.answer_first,
    )
    for signal_number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(signal_number, lambda *_: context.stop.set())
    # Messages hold no cycles, and the collector would walk the whole state again and again.
    gc.freeze()
    gc.set_threshold(_YOUNG_OBJECTS.get(service, 50_000), 20, 100)
    with sign_of_life(settings.data, service):
        serve(context)


if __name__ == "__main__":
    try:
        run_service(sys.argv[1], load_settings(), Path(sys.argv[2]))
    except (InputError, OperationError) as error:
        print(error, file=sys.stderr, flush=True)
        os._exit(1)  # A failed client's threads must not keep the supervisor from a restart.
