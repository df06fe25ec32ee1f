"""The Java and Go examples, each placing an order. `make examples` builds them and runs this."""

import json
import subprocess
from pathlib import Path

import pytest

from schemas.messages.intraday import Order
from streams.catalogue import outbox
from tests.infra.portal.site import OPEN

EXAMPLES = Path(__file__).parents[3] / "examples"
COMMANDS = {
    "JAVA": ["java", "-jar", EXAMPLES / "java" / "target" / "place-order.jar"],
    "GO": [EXAMPLES / "go" / "place-order"],
}


@pytest.mark.parametrize("code", COMMANDS)
def test_the_example_places_an_order_and_reads_its_answer(site, tmp_path, code):
    site.join(code)
    access = tmp_path / "access.json"
    access.write_text(json.dumps(site.credentials(code)))

    def place(interval):
        words = [*COMMANDS[code], access, str(OPEN), str(interval), "buy", "14.50", "2.5"]
        return subprocess.run(words, capture_output=True, text=True, timeout=120)

    done = place(20)
    assert (done.returncode, done.stdout) == (0, "accepted\n"), done.stderr
    with site.market.client() as client:
        [order] = client.wait_for(outbox(code), Order, bool)
    assert (order.interval, order.price_cents, order.open_kw) == (20, 1450, 2500)
    refused = place(99)
    assert (refused.returncode, "rejected: expected an interval" in refused.stderr) == (1, True)
