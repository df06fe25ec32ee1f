"""A reading that its point's capacity makes impossible is taken, and flagged."""

import pytest

from schemas.calendar import ONE_DAY
from schemas.messages.aggregation import RegisterReading
from schemas.messages.batches import DayOfReadings
from schemas.messages.metering import MeterReadings, SuspectReadings
from schemas.messages.registry import Role
from streams.catalogue.metering import SUSPECT_READINGS
from tests.scene import DAY, Scene, kw, rules, wh


def grid(country="moldova"):
    scene = Scene(rules(country)).at("2025-06-18 09:00").join("A")
    scene.join("GRID", role=Role.DISTRIBUTION_OPERATOR).unit("U", "A", 1)
    scene.point("TOWN", "A", "GRID", approved_kw=kw(1))
    scene.point("PLANT", "A", "GRID", unit="U")
    scene.point("UNRATED", "A", "GRID")
    return scene


def report(scene, point, *energy_wh, **fields):
    return scene.accept(MeterReadings, "GRID", point=point, day=DAY, energy_wh=energy_wh, **fields)


@pytest.mark.parametrize(("country", "most"), [("moldova", 1.2), ("romania", 0.3)])
@pytest.mark.parametrize("point", ["TOWN", "PLANT"])
def test_the_sender_and_the_operators_see_it_until_it_is_corrected(country, most, point):
    scene = grid(country)
    answer = report(scene, point, wh(most), -wh(most) - 1, wh(900))
    assert (answer.code, answer.field) == ("suspect-reading", "energy_wh.1")
    assert [each.intervals for each in scene.mail("GRID", SuspectReadings)] == [(2, 3)]
    assert report(scene, point, 0, 0, first_interval=2).code == ""
    assert [each.intervals for each in scene.read(SUSPECT_READINGS)] == [(2, 3), ()]


def test_a_point_without_a_capacity_takes_anything():
    scene = grid()
    assert (report(scene, "UNRATED", wh(900)).code, scene.read(SUSPECT_READINGS)) == ("", [])


def test_a_reading_in_a_file_is_flagged_too():
    scene = grid()
    part = scene.make(MeterReadings, point="TOWN", day=DAY, energy_wh=(wh(900),))
    scene.accept(DayOfReadings, "GRID", day=DAY, parts=(part,))
    assert scene.mail("GRID", SuspectReadings)[0].energy_wh == (wh(900),)


def test_so_is_a_register_that_gains_more_than_its_capacity_allows():
    """10 kW for a day, and a fifth more, are 288 kWh."""
    scene = grid()
    scene.point("HOME", "A", "GRID", kind="profiled", approved_kw=10)
    codes = [
        scene.accept(RegisterReading, "GRID", point="HOME", day=day, index_wh=index_wh).code
        for day, index_wh in ((DAY - ONE_DAY, 1000), (DAY, 289_001), (DAY, 289_000))
    ]
    assert codes == ["", "suspect-reading", ""]
    assert [each.energy_wh for each in scene.read(SUSPECT_READINGS)] == [(288_001,), ()]
