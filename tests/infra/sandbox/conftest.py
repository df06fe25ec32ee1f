import json
import signal
import subprocess
from types import SimpleNamespace

import pytest

from infra.broker.ports import choose_ports
from tests.command import WATTBUS, environment, wattbus


@pytest.fixture(scope="package")
def sandbox(tmp_path_factory):
    """`wattbus sandbox` as a user starts it, in the first hour of 17 June 2025."""
    folder = tmp_path_factory.mktemp("sandbox")
    options = ["--data", folder, "--history", "0", "--start", "2025-06-17T00:50+03:00"]
    options += [
        "--http-port",
        str(choose_ports(None)[0]),
    ]  # Another test may be about to take 8080.
    with subprocess.Popen(
        [WATTBUS, "sandbox", *options], stderr=subprocess.PIPE, text=True, env=environment()
    ) as process:
        try:
            said = ""
            while "event --help" not in said:
                said += process.stderr.readline()
                assert process.poll() is None, said
            newcomer = folder / "credentials" / "NEWCOMER.json"
            yield SimpleNamespace(
                folder=folder,
                said=said,
                url=json.loads(newcomer.read_text())["url"],
                credentials=lambda code="NEWCOMER": newcomer.with_stem(code),
                steer=lambda *words: wattbus("sandbox", "--data", folder, *words),
            )
        finally:
            process.send_signal(signal.SIGINT)
    assert process.returncode == 0
