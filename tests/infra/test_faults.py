import json

import pytest

from infra.faults.trial import _comparison
from schemas.messages.base import Tick
from streams.catalogue import SERVICES
from tests.command import wattbus


@pytest.mark.bus
def test_two_days_come_through_every_kind_of_fault_unchanged():
    done = wattbus("faults", "--days", 2, "--kills", len(SERVICES), "--no-drills", "--json")
    assert done.returncode == 0, done.stdout + done.stderr[-2000:]
    report = json.loads(done.stdout)
    assert {row["service"] for row in report["kills"]} == set(SERVICES)
    assert len(report["faults"]) == 7
    assert all(row["under_faults"] == row["undisturbed"] > 0 for row in report["results"])


def test_the_comparison_sees_what_is_lost_repeated_or_changed():
    one, two, three = (Tick(at_ms=n) for n in (1, 2, 3))
    row = _comparison("ticks", [one, two], [one, one, three])
    assert (row["lost"], row["extra"]) == (1, 2)
