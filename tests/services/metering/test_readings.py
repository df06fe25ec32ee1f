import pytest

from schemas.messages.metering import MeterReadings
from schemas.messages.registry import Role
from streams.catalogue.metering import METERED_POSITIONS
from tests.scene import DAY, Scene


@pytest.fixture
def scene():
    scene = Scene().at("2025-06-17 03:00").join("A").join("MEMBER", party="A")
    scene.join("GRID", "OTHER", role=Role.DISTRIBUTION_OPERATOR)
    scene.point("PLANT", "A", "GRID")
    scene.point("TOWN", "MEMBER", "GRID")
    return scene


def report(scene, point, *energy_wh, **fields):
    scene.accept(MeterReadings, "GRID", point=point, day=DAY, energy_wh=energy_wh, **fields)


def position(scene):
    [only] = scene.latest(METERED_POSITIONS)
    assert only.party == "A"
    return only.energy_wh[:3]


def test_a_partys_position_is_its_groups_production_less_consumption(scene):
    """ANRE 283/2020, point 578. A missing reading is unknown, and never zero."""
    report(scene, "PLANT", 100, 100, 0)
    assert position(scene) == (None, None, None)
    report(scene, "TOWN", -30, -130)
    assert position(scene) == (70, -30, None)


def test_a_later_reading_replaces_an_earlier_one(scene):
    report(scene, "PLANT", 100, 100, 100)
    report(scene, "TOWN", -30, -30, -30)
    report(scene, "TOWN", -50, first_interval=2)
    assert position(scene) == (70, 50, 70)


def test_a_point_that_is_dated_back_reopens_the_sum(scene):
    report(scene, "PLANT", 100)
    report(scene, "TOWN", -30)
    scene.point("FOUND", "A", "GRID")
    assert position(scene) == (None, None, None)
    report(scene, "FOUND", -5)
    assert position(scene) == (65, None, None)


@pytest.mark.parametrize(
    ("code", "sender", "changes"),
    [
        ("no-such-point", "GRID", {"point": "NOWHERE"}),
        ("wrong-grid-operator", "OTHER", {}),
        ("wrong-grid-operator", "A", {}),
        ("no-such-interval", "GRID", {"first_interval": 0}),
        ("no-such-interval", "GRID", {"energy_wh": (1,) * 25}),
        ("not-yet-delivered", "GRID", {"energy_wh": (1,) * 4}),
    ],
)
def test_wrong_readings_are_refused(scene, code, sender, changes):
    scene.refuse(
        code, MeterReadings, sender, **{"point": "PLANT", "day": DAY, "energy_wh": (1,)} | changes
    )
