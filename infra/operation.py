"""`wattbus up`: a market that keeps its data and brings back whatever stops."""

import time
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NoReturn

from infra._data_folder import claim, facts_of, own_facts
from infra._disk import DiskWatch
from infra._stored_rulebook import require_market_rules
from infra._watchdog import Watchdog
from infra.access.connection import connected, operator_file
from infra.logs import rotate
from infra.market import RunningMarket, running_market
from infra.monitoring import ServiceFiles, monitoring
from infra.provisioning import provision
from infra.service import bus_of, require_service, run_service, split_worker
from infra.settings import Settings
from schemas.errors import InputError
from schemas.rulebooks.rulebook import load_rulebook
from streams.catalogue import SERVICES
from streams.catalogue.portal import PORTAL

DATA_FORMAT = 1
_WATCH_SECONDS = 0.5


def operate(settings: Settings, without: Iterable[str], report: Callable[[str], None]) -> None:
    left_out = set(map(require_service, without))
    rulebook = load_rulebook(settings.rules)
    DiskWatch(settings.data, lambda _: None).check()
    claim(settings, {"format": DATA_FORMAT, "prefix": settings.prefix, "clock": settings.clock})
    if "rules" in settings.model_fields_set:
        claim(settings, facts_of(rulebook))
    services = [name for name in SERVICES if name not in left_out]
    with (
        suppress(KeyboardInterrupt),
        _watched(settings, settings.data / "logs", services),
        running_market(settings, services, report=report) as market,
    ):
        report(f"The market is up on {market.bus.address}, with its data in {settings.data}.")
        if PORTAL in services:
            report(f"The dashboard and the HTTP API are at {market.settings.url}.")
        report(f"The operator's credentials are in {operator_file(settings)}.")
        keep_running(market, report)


def operate_one(name: str, settings: Settings, report: Callable[[str], None]) -> None:
    split_worker(name)
    load_rulebook(settings.rules)
    provision(bus := bus_of(settings))
    settings = _on_market_clock(settings)
    require_market_rules(bus, connected(settings), report)
    with (
        TemporaryDirectory(prefix="wattbus-", ignore_cleanup_errors=True) as folder,
        _watched(settings, Path(folder), [name]),
    ):
        news = f"{name} is up on {bus.address}."
        run_service(name, settings, Path(folder, f"{name}.ready"), lambda: report(news))


def _watched(settings: Settings, folder: Path, services: list[str]) -> AbstractContextManager[None]:
    return monitoring(settings.metrics_host, settings.metrics_port, ServiceFiles(folder, services))


def _on_market_clock(settings: Settings) -> Settings:
    """One service that is started by hand keeps the clock of the market in its data folder."""
    clock = own_facts(connected(settings)).get("clock", settings.clock)
    if clock == settings.clock:
        return settings
    if "clock" in settings.model_fields_set:
        raise InputError(f"this market's clock is {clock}, not {settings.clock}")
    return settings.model_copy(update={"clock": clock})


def keep_running(
    market: RunningMarket, report: Callable[[str], None], check: Callable[[], None] = lambda: None
) -> NoReturn:
    """Watch over the broker and the services until Ctrl-C, a full disk, or an error of `check`."""
    disk, broker = DiskWatch(market.settings.data, report), market.broker
    watchdog = Watchdog(broker.pid or 0, None) if broker else None
    while True:
        disk.check()
        check()
        if broker and watchdog:
            rotate(broker.log)
            if cause := watchdog.verdict() if broker.running else "stopped":
                report(f"the broker {cause}; starting it again")
                broker.kill()
                broker.start()
                watchdog = Watchdog(broker.pid or 0, None)
        for news in market.supervisor.revive():
            report(news)
        time.sleep(_WATCH_SECONDS)
