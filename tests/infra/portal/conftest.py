from contextlib import suppress
from datetime import datetime

import pytest

from infra.demo.month import DemoMonth
from infra.market import trial_market
from infra.settings import Settings
from schemas.calendar import instant_of
from schemas.messages.base import SetClock
from tests.command import free_port
from tests.infra.portal.screen import browser, visit  # noqa: F401
from tests.infra.portal.site import Site, invoice_for_sales
from tests.scene import rules

STOP_MS = instant_of(datetime.fromisoformat("2025-10-02T20:00+03:00"))


class EnoughError(Exception):
    pass


class UntilEvening:
    """Lets the demo play until its clock would pass the evening of the second day."""

    def __init__(self, client):
        self.client = client

    def __getattr__(self, name):
        return getattr(self.client, name)

    def submit(self, submissions):
        if any(isinstance(each, SetClock) and each.to_ms > STOP_MS for each in submissions):
            raise EnoughError
        return self.client.submit(submissions)


@pytest.fixture(scope="package")
def site():
    with trial_market(Settings(http_port=free_port()), rules()) as market:
        with market.client() as client, suppress(EnoughError):
            DemoMonth(UntilEvening(client), rules(), 1, lambda _: None).play()
        site = Site(market)
        site.invoice = invoice_for_sales(site, "EMBER")
        site.operator.accept("set-access", holder="AGENCY", regulator=True)
        yield site
        market.check()
        assert "Traceback" not in (market.settings.data / "logs" / "portal.log").read_text()
