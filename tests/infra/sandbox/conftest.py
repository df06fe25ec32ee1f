import json
from types import SimpleNamespace

import pytest

from tests.command import wattbus
from tests.manual.reader import tutorial_taken


@pytest.fixture(scope="package")
def sandbox(tmp_path_factory):
    """The sandbox as the tutorial leaves it, at 11:00 on 1 July 2025."""
    checkout = tmp_path_factory.mktemp("reader")
    folder = checkout / "wattbus-sandbox"
    with tutorial_taken(checkout) as (said, printed):
        newcomer = folder / "credentials" / "NEWCOMER.json"
        yield SimpleNamespace(
            checkout=checkout,
            said=said,
            tutorial_printed=printed,
            url=json.loads(newcomer.read_text())["url"],
            credentials=lambda code="NEWCOMER": newcomer.with_stem(code),
            steer=lambda *words: wattbus("sandbox", "--data", folder, *words),
        )
