"""`wattbus up`: a market that keeps its data and brings back whatever stops."""

import json
import time
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, suppress
from datetime import UTC, date, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NoReturn

from infra.access.connection import operator_file
from infra.market import RunningMarket, running_market
from infra.monitoring import ServiceFiles, monitoring
from infra.provisioning import provision
from infra.service import bus_of, require_service, run_service, split_worker
from infra.settings import Settings
from schemas.errors import InputError
from schemas.rulebooks.rulebook import Rulebook, load_rulebook
from streams.catalogue import SERVICES
from streams.catalogue.portal import PORTAL

DATA_FORMAT = 1
_WATCH_SECONDS = 0.5


def operate(settings: Settings, without: Iterable[str], report: Callable[[str], None]) -> None:
    left_out = set(map(require_service, without))
    _claim_data_folder(settings, _rulebook(settings, report))
    services = [name for name in SERVICES if name not in left_out]
    with (
        suppress(KeyboardInterrupt),
        _watched(settings, settings.data / "logs", services),
        running_market(settings, services) as market,
    ):
        report(f"The market is up on {market.bus.address}, with its data in {settings.data}.")
        if PORTAL in services:
            report(f"The dashboard and the HTTP API are at {market.settings.url}.")
        report(f"The operator's credentials are in {operator_file(settings)}.")
        keep_running(market, report)


def operate_one(name: str, settings: Settings, report: Callable[[str], None]) -> None:
    split_worker(name)
    _rulebook(settings, report)
    provision(bus := bus_of(settings))
    with (
        TemporaryDirectory(prefix="wattbus-", ignore_cleanup_errors=True) as folder,
        _watched(settings, Path(folder), [name]),
    ):
        news = f"{name} is up on {bus.address}."
        run_service(name, settings, Path(folder, f"{name}.ready"), lambda: report(news))


def _watched(settings: Settings, folder: Path, services: list[str]) -> AbstractContextManager[None]:
    return monitoring(settings.metrics_host, settings.metrics_port, ServiceFiles(folder, services))


def _today() -> date:
    return datetime.now(UTC).date()


def _rulebook(settings: Settings, report: Callable[[str], None]) -> Rulebook:
    rulebook = load_rulebook(settings.rules)
    if settings.clock == "real" and (examples := rulebook.examples(_today())):
        report(
            f"Warning: these parameters of {rulebook.source} are only examples, and need the "
            f"regulator's values before real money moves: {', '.join(examples)}."
        )
    return rulebook


def _claim_data_folder(settings: Settings, rulebook: Rulebook) -> None:
    """Refuse to resume one market's data as another's."""
    market = rulebook.on(_today()).market
    wanted = {
        "format": DATA_FORMAT,
        "prefix": settings.prefix,
        "clock": settings.clock,
        "zone": market.zone,
        "time_zone": market.time_zone,
        "currency": market.currency,
    }
    path = settings.data / "market.json"
    try:
        if not path.exists():
            settings.data.mkdir(parents=True, exist_ok=True)
            path.write_text(json.dumps(wanted, indent=2) + "\n", encoding="utf-8")
        stored = dict(json.loads(path.read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"{path}: {error}") from None
    for name, value in wanted.items():
        if stored.get(name) != value:
            raise InputError(f"{path}: this market's {name} is {stored.get(name)}, not {value}")


def keep_running(market: RunningMarket, report: Callable[[str], None]) -> NoReturn:
    """Until Ctrl-C."""
    while True:
        time.sleep(_WATCH_SECONDS)
        if market.broker and not market.broker.running:
            report("the broker stopped; starting it again")
            market.broker.start()
        for news in market.supervisor.revive():
            report(news)
