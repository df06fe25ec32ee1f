import json

import pytest

from tests.command import wattbus


@pytest.mark.bus
def test_a_market_on_the_real_clock_comes_through_every_drill():
    done = wattbus("faults", "--no-month", "--json")
    assert done.returncode == 0, done.stdout + done.stderr[-2000:]
    assert [row["passed"] for row in json.loads(done.stdout)["drills"]] == [True] * 12
