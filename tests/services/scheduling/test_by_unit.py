"""Production and dispatchable loads are notified by unit (ANRE 283/2020, point 237)."""

import pytest

from schemas.messages.scheduling import LineKind, Notification
from schemas.messages.terms import Product
from streams.catalogue.scheduling import UNIT_SCHEDULES
from tests.scene import DAY, Scene, kw
from tests.services.scheduling.plans import line, notify


def made(unit, megawatts):
    return line(LineKind.PRODUCTION, unit, megawatts)


def used(unit, megawatts):
    return line(LineKind.CONSUMPTION, unit, megawatts)


@pytest.fixture
def scene():
    scene = Scene().at("2025-06-16 09:00").join("A").join("MEMBER", party="A")
    scene.unit("BIG", "MEMBER", 1, products=(Product.RR,))
    scene.unit("ROOF", "A", 0.6, products=(Product.RR,))
    scene.unit("BARN", "MEMBER", 0.3)
    scene.unit("MILL", "A", 20, products=(Product.RR,), is_load=True)
    return scene


@pytest.mark.parametrize(
    "lines",
    [
        pytest.param([made("", 0.901)], id="more than the small units can make"),
        pytest.param([made("BIG", 0), made("", 1)], id="beside an empty line for the unit"),
        pytest.param([made("ROOF", 0.1), made("", 0.4)], id="a small unit counted twice"),
        pytest.param([used("", 30)], id="a dispatchable load inside the consumers' sum"),
        pytest.param([used("BIG", 1)], id="a generator that consumes"),
        pytest.param([made("MILL", 1)], id="a load that produces"),
    ],
)
def test_what_would_leave_a_unit_with_a_false_schedule_is_refused(scene, lines):
    scene.refuse("not-by-unit", Notification, "A", day=DAY, lines=tuple(lines))


def test_small_units_share_their_sum_by_installed_power(scene):
    notify(scene, "A", made("BIG", 1), made("", 0.6), used("MILL", 0), used("", 30))
    schedules = {each.unit: each.power_kw[0] for each in scene.latest(UNIT_SCHEDULES)}
    assert schedules == {"BIG": kw(1), "MILL": 0, "ROOF": kw(0.4)}


def test_a_sum_that_is_final_may_be_repeated_after_a_unit_is_registered():
    scene = Scene().at("2025-06-16 09:00").join("A")
    notify(scene, "A", made("", 5))
    scene.at(f"{DAY} 00:30").unit("NEW", "A", 10)
    scene.refuse("not-by-unit", Notification, "A", day=DAY, lines=(made("", 5),))
    notify(scene, "A", made("", [5, 5] + [0] * 22), made("NEW", [0, 0] + [5] * 22))
