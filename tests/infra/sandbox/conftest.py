import json
from types import SimpleNamespace

import pytest

from tests.command import wattbus
from tests.sandbox import running_sandbox


@pytest.fixture(scope="package")
def sandbox(tmp_path_factory):
    """A sandbox in the first hour of 17 June 2025."""
    folder = tmp_path_factory.mktemp("sandbox")
    with running_sandbox(folder, "--history", "0", "--start", "2025-06-17T00:50+03:00") as said:
        newcomer = folder / "credentials" / "NEWCOMER.json"
        yield SimpleNamespace(
            folder=folder,
            said=said,
            url=json.loads(newcomer.read_text())["url"],
            credentials=lambda code="NEWCOMER": newcomer.with_stem(code),
            steer=lambda *words: wattbus("sandbox", "--data", folder, *words),
        )
