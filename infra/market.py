"""A whole market: the broker, its topics and the services, started and stopped in order."""

import secrets
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from infra._stored_rulebook import require_market_rules
from infra.access.connection import (
    broker_security,
    check_exposure,
    leave_for_operator,
    on_embedded,
    with_portal,
)
from infra.access.kafka import admit
from infra.access.keys import keys_of
from infra.broker import EmbeddedBroker
from infra.provisioning import provision, remove_topics
from infra.service import bus_of
from infra.settings import Settings
from infra.supervisor import Supervisor
from schemas.errors import OperationError
from schemas.rulebooks.rulebook import Rulebook
from streams.bus import Bus
from streams.catalogue import SERVICES
from streams.catalogue.portal import PORTAL
from streams.client import Client


@dataclass(frozen=True)
class RunningMarket:
    """A market's bus, services and broker.

    `broker` is None on an existing cluster. `settings` are those that the services have.
    """

    bus: Bus
    supervisor: Supervisor
    broker: EmbeddedBroker | None
    settings: Settings

    def check(self) -> None:
        if self.broker and not self.broker.running:
            raise OperationError("the broker has stopped")
        self.supervisor.check()

    def client(self) -> Client:
        return Client(self.bus, self.check)


@contextmanager
def running_market(
    settings: Settings,
    services: Iterable[str] = SERVICES,
    *,
    temporary: bool = False,
    report: Callable[[str], None] = lambda _: None,
) -> Iterator[RunningMarket]:
    """Start a market, and stop it at the end.

    `report` hears of what the operator should know about the rulebook.
    """
    check_exposure(settings)
    services = tuple(services)
    with ExitStack() as stack:
        broker = None
        if settings.kafka is None:
            security = broker_security(settings)
            broker = EmbeddedBroker(
                settings.data / "kafka",
                jars=settings.jars,
                port=settings.port,
                durable=not temporary,
                security=security,
            )
            settings = on_embedded(settings, stack.enter_context(broker).address, security)
        settings = with_portal(settings)
        leave_for_operator(settings)
        bus = bus_of(settings)
        provision(bus)
        if temporary and broker is None:
            stack.callback(remove_topics, bus)
            if bus.login.user and PORTAL in services:
                stack.callback(admit, bus, keys_of(settings), ())
        supervisor = stack.enter_context(Supervisor(settings, settings.data / "logs"))
        if services:
            require_market_rules(bus, settings, report)
        supervisor.start(services)
        yield RunningMarket(bus, supervisor, broker, settings)


@contextmanager
def trial_market(
    settings: Settings, rulebook: Rulebook, services: Iterable[str] = SERVICES
) -> Iterator[RunningMarket]:
    """A market on a simulated clock that leaves nothing behind.

    On an existing cluster it takes a prefix of its own, so it never touches the real market.
    """
    with TemporaryDirectory(prefix="wattbus-") as name:
        folder = Path(name)
        (folder / "rules.toml").write_text(rulebook.to_toml(), encoding="utf-8")
        changes = {
            "data": folder,
            "rules": str(folder / "rules.toml"),
            "clock": "simulated",
            "log_submissions": False,
            "answer_first": False,  # A script expects all to be published once it is answered.
        }
        if settings.kafka:
            changes["prefix"] = f"{settings.prefix[:40]}-trial-{secrets.token_hex(4)}"
        with running_market(
            settings.model_copy(update=changes), services, temporary=True
        ) as market:
            yield market
