from contextlib import ExitStack

import pytest
from hypothesis import settings

from infra.broker import EmbeddedBroker
from infra.market import trial_market
from infra.settings import Settings
from tests.command import free_port
from tests.scene import Scene, rules

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def kafka(tmp_path_factory):
    """The address of one real broker, which all tests share under prefixes of their own."""
    with EmbeddedBroker(
        tmp_path_factory.mktemp("kafka"), jars=Settings().jars, durable=False
    ) as broker:
        yield broker.address


@pytest.fixture
def on_bus(kafka):
    """Starts the gateway, the registry and the named services. Gives a Scene and the market."""
    with ExitStack() as stack:

        def start(*services, rulebook=None):
            rulebook = rulebook or rules()
            names = ("gateway", "registry", *services)
            own = Settings(kafka=kafka, http_port=free_port())
            market = stack.enter_context(trial_market(own, rulebook, names))
            return Scene(rulebook, stack.enter_context(market.client())), market

        yield start


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A file's tests stay in one process, and so do all that share a market.

    Those with a broker go first, so that quick tests fill the end and both processes stay busy.
    """
    for item in items:
        fixtures = set(getattr(item, "fixturenames", ()))
        shared = fixtures & {"site", "sandbox"}
        item.add_marker(pytest.mark.xdist_group(min(shared, default=item.path.name)))
        if shared or "kafka" in fixtures:
            item.add_marker(pytest.mark.bus)
    with_broker = {item.path for item in items if item.get_closest_marker("bus")}
    items.sort(key=lambda item: item.path not in with_broker)
