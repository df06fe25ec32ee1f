"""A file of several days is tried and then sent, and no deadline falls between the two."""

from datetime import timedelta

import pytest

from schemas.messages.batches import DayOfReadings
from schemas.messages.metering import MeterReadings
from tests.scene import DAY
from tests.services.metering.test_readings import MOLDOVA, grid, position, report

LAST = DAY + timedelta(MOLDOVA.on(DAY).metering.correction_days)
AFTER = LAST + timedelta(1)


def batch(wh):
    part = MeterReadings(submission_id="part", point="TOWN", day=DAY, energy_wh=(wh,))
    return {"day": DAY, "parts": (part,)}


@pytest.fixture
def scene():
    scene = grid()
    report(scene, "PLANT", *[100] * 24)
    report(scene, "TOWN", *[-30] * 24)
    scene.at(f"{LAST} 23:59").accept(
        DayOfReadings, "GRID", submission_id="t", trial=True, **batch(-7)
    )
    return scene.at(f"{AFTER} 00:01")


def test_what_passed_its_trial_before_the_deadline_is_taken_after_it(scene):
    scene.accept(DayOfReadings, "GRID", tried_as="t", **batch(-7))
    assert position(scene).energy_wh == (93, *[70] * 23)


def test_a_trial_lets_nothing_else_in_late(scene):
    before = scene.instant(f"{LAST} 12:00")
    scene.refuse("too-late", DayOfReadings, "GRID", tried_as="t", **batch(-8))
    scene.refuse("too-late", DayOfReadings, "GRID", tried_ms=before, **batch(-7))
    scene.at(f"{AFTER} 01:00").refuse("too-late", DayOfReadings, "GRID", tried_as="t", **batch(-7))
