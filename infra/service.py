"""One service in this process. The supervisor starts each as `python -m infra.service`."""

import gc
import importlib
import logging
import signal
import sys
from collections.abc import Callable
from pathlib import Path
from types import ModuleType

from infra.access.connection import connected, login_of
from infra.health import sign_of_life
from infra.settings import Settings, load_settings
from schemas.errors import InputError, OperationError
from schemas.rulebooks.rulebook import load_rulebook
from streams.bus import Bus
from streams.catalogue import SERVICES
from streams.catalogue.portal import PORTAL
from streams.runner import Context


def require_service(name: str) -> str:
    if name not in SERVICES:
        raise InputError(f"expected one of the services {', '.join(SERVICES)}, got {name!r}")
    return name


def module_of(name: str) -> ModuleType:
    """Imported only when wanted, so that no service loads another's libraries."""
    return importlib.import_module(f"services.{name.replace('-', '_')}.service")


def _portal(settings: Settings) -> Callable[[Context], None]:
    """It lives in infra, because it shows the work of every stage."""
    from infra.portal.server import serve

    return lambda context: serve(context, settings)


def bus_of(settings: Settings) -> Bus:
    settings = connected(settings)
    if settings.kafka is None:
        raise InputError("expected the broker's address in --kafka or WATTBUS_KAFKA")
    return Bus(settings.kafka, settings.prefix, login_of(settings))


def run_service(name: str, settings: Settings, ready: Callable[[], None]) -> None:
    """Serve until Ctrl-C or SIGTERM."""
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(levelname)s %(message)s")
    serve = _portal(settings) if name == PORTAL else module_of(name).serve
    rulebook = load_rulebook(settings.rules)
    context = Context(bus_of(settings), rulebook, settings.clock == "simulated", ready=ready)
    for signal_number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(signal_number, lambda *_: context.stop.set())
    # Messages hold no cycles, and the collector would walk the whole state again and again.
    gc.freeze()
    gc.set_threshold(50_000, 20, 100)
    with sign_of_life(settings.data, name):
        serve(context)


if __name__ == "__main__":
    try:
        run_service(sys.argv[1], load_settings(), Path(sys.argv[2]).touch)
    except (InputError, OperationError) as error:
        sys.exit(str(error))
