from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from infra.direct import DirectMarket
from schemas.messages.metering import MeterGaps, MeterReadings, OwnerSum, PointSeries, UnitSum
from schemas.messages.registry import Role
from streams.catalogue.aggregation import METERED_POSITIONS
from streams.catalogue.metering import METER_SUMS
from tests.scene import DAY, Scene, rules

MOLDOVA = rules()


def grid(now="2025-06-18 03:00"):
    market = DirectMarket(MOLDOVA, ("gateway", "registry", "metering", "aggregation"))
    scene = Scene(MOLDOVA, market).at(now).join("A").join("MEMBER", party="A")
    scene.join("GRID", "OTHER", role=Role.DISTRIBUTION_OPERATOR)
    scene.unit("A-1", "A", 10)
    scene.point("PLANT", "A", "GRID", unit="A-1")
    scene.point("TOWN", "MEMBER", "GRID")
    return scene


@pytest.fixture
def scene():
    return grid()


def report(scene, point, *energy_wh, **fields):
    scene.accept(MeterReadings, "GRID", point=point, energy_wh=energy_wh, **{"day": DAY} | fields)


def position(scene, day=DAY):
    [only] = [each for each in scene.latest(METERED_POSITIONS) if each.day == day]
    assert only.party == "A"
    return only


def series(scene, day=DAY):
    return [each for each in scene.mail("MEMBER", PointSeries) if each.day == day][-1]


def test_a_partys_position_is_its_groups_production_less_consumption(scene):
    """ANRE 283/2020, point 578. A missing reading is unknown, and never zero."""
    report(scene, "PLANT", 100, 100, 0)
    assert position(scene).energy_wh[:3] == (None, None, None)
    report(scene, "TOWN", -30, -130)
    assert position(scene).energy_wh[:3] == (70, -30, None)
    members = {each.member: each.energy_wh[:2] for each in position(scene).members}
    assert members == {"A": (100, 100), "MEMBER": (-30, -130)}


def test_production_and_consumption_are_summed_apart(scene):
    """Points 527 and 528."""
    scene.point("PUMPS", "A", "GRID", unit="A-1")
    report(scene, "PLANT", 100, -5)
    report(scene, "PUMPS", -20, -20)
    for kind in (UnitSum, OwnerSum):
        [total] = scene.latest(METER_SUMS, kind)
        assert (total.injected_wh[:2], total.withdrawn_wh[:2]) == ((100, 0), (20, 25))


def test_a_changed_reading_is_a_new_version_marked_as_corrected(scene):
    report(scene, "PLANT", 100, 100, 100)
    report(scene, "TOWN", -30, -30, -30)
    report(scene, "TOWN", -30, -50)
    assert position(scene).energy_wh[:3] == (70, 50, 70)
    assert (series(scene).version, series(scene).quality[:4]) == (2, "MCM-")


@pytest.mark.parametrize("version", [None, 3])
def test_a_repeat_changes_nothing(scene, version):
    for _ in range(2):
        report(scene, "TOWN", -30, version=version)
    assert len(scene.mail("MEMBER", PointSeries)) == 1


def test_one_version_cannot_give_two_values(scene):
    report(scene, "TOWN", -30, -30, version=1)
    fields = {"point": "TOWN", "day": DAY, "energy_wh": (-30, -31), "version": 1}
    assert scene.refuse("version-conflict", MeterReadings, "GRID", **fields).field == "energy_wh.1"


reading = st.tuples(
    st.sampled_from(["PLANT", "TOWN"]),
    st.integers(1, 3),
    st.lists(st.integers(-9, 9), min_size=1, max_size=3),
)


@settings(max_examples=30)
@given(st.lists(reading, max_size=6), st.randoms())
def test_the_order_of_readings_changes_nothing(corrections, random):
    readings = list(enumerate([("PLANT", 1, [5] * 5), ("TOWN", 1, [-2] * 5), *corrections], 1))
    highest = {
        (point, first + offset): wh
        for _, (point, first, values) in readings
        for offset, wh in enumerate(values)
    }
    random.shuffle(readings)
    scene = grid()
    for version, (point, first, values) in readings + readings[:1]:
        report(scene, point, *values, first_interval=first, version=version)
    expected = tuple(highest["PLANT", i] + highest["TOWN", i] for i in range(1, 6))
    assert position(scene).energy_wh[:5] == expected


def test_a_point_that_is_dated_back_reopens_the_sum(scene):
    report(scene, "PLANT", 100)
    report(scene, "TOWN", -30)
    scene.point("FOUND", "A", "GRID")
    assert position(scene).energy_wh[0] is None
    report(scene, "FOUND", -5)
    assert position(scene).energy_wh[0] == 65


def test_a_change_of_supplier_in_mid_month_moves_the_point_from_that_day(scene):
    scene.join("B").point("TOWN", "B", "GRID", valid_from=date(2025, 6, 20))
    scene.at("2025-06-21 03:00")
    for day in (19, 20):
        report(scene, "PLANT", 100, day=date(2025, 6, day))
        report(scene, "TOWN", -30, day=date(2025, 6, day))
    found = {(p.day.day, p.party): p.energy_wh[0] for p in scene.latest(METERED_POSITIONS)}
    assert found == {(19, "A"): 70, (20, "A"): 100, (20, "B"): -30}


def test_a_short_overdue_gap_is_interpolated_and_a_late_reading_replaces_it(scene):
    report(scene, "PLANT", *[100] * 24)
    report(scene, "TOWN", -10)
    report(scene, "TOWN", *[-41] * 21, first_interval=4)
    assert position(scene.at("2025-06-20 23:59")).energy_wh[1] is None
    scene.at("2025-06-21 00:00")
    assert series(scene).energy_wh[:4] == (-10, -20, -31, -41)
    assert series(scene).quality[:4] == "MEEM"
    assert position(scene).estimated[:4] == (False, True, True, False)
    assert scene.mail("GRID", MeterGaps)[-1].estimated == ("TOWN",)
    report(scene, "TOWN", -7, -8, first_interval=2, version=1)
    assert (series(scene).quality[:4], any(position(scene).estimated)) == ("MMMM", False)
    assert scene.mail("GRID", MeterGaps)[-1].estimated == ()


def test_a_long_gap_repeats_the_same_hours_of_the_week_before_across_a_clock_change():
    scene = grid("2025-10-20 03:00")
    report(scene, "TOWN", *range(24), day=date(2025, 10, 19))
    scene.at("2025-10-30 00:00")
    assert series(scene, date(2025, 10, 26)).energy_wh == (0, 1, 2, 3, *range(3, 24))
    gaps = [each for each in scene.mail("GRID", MeterGaps) if each.day == date(2025, 10, 26)]
    assert [(each.estimated, each.missing) for each in gaps] == [(("TOWN",), ("PLANT",))]
    assert set(position(scene, date(2025, 10, 26)).energy_wh) == {None}


def test_days_past_correction_leave_memory(scene):
    report(scene, "TOWN", -30)
    scene.at("2025-10-30 00:00")
    scene.refuse("too-late", MeterReadings, "GRID", point="TOWN", day=DAY, energy_wh=(1,))
    assert not scene.market.states["metering"].series
    assert not scene.market.states["aggregation"].sums


@pytest.mark.parametrize(
    ("code", "sender", "changes"),
    [
        ("no-such-point", "GRID", {"point": "NOWHERE"}),
        ("wrong-grid-operator", "OTHER", {}),
        ("wrong-grid-operator", "A", {}),
        ("no-such-interval", "GRID", {"first_interval": 0}),
        ("no-such-interval", "GRID", {"energy_wh": (1,) * 25}),
        ("not-yet-delivered", "GRID", {"energy_wh": (1,) * 4, "day": date(2025, 6, 18)}),
    ],
)
def test_wrong_readings_are_refused(scene, code, sender, changes):
    scene.refuse(
        code, MeterReadings, sender, **{"point": "PLANT", "day": DAY, "energy_wh": (1,)} | changes
    )
