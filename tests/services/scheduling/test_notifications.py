"""ANRE 283/2020, points 231-249."""

from datetime import date

import pytest

from infra.direct import DirectMarket
from schemas.messages.registry import Role
from schemas.messages.scheduling import (
    AllocateCapacity,
    ContractedPosition,
    FinalPosition,
    LineKind,
    Notification,
    PlannedImbalance,
    PlannedSystemImbalance,
)
from streams.catalogue.scheduling import PLANNED_IMBALANCES
from tests.scene import DAY, Scene, kw, rules, wh
from tests.services.scheduling.plans import line, mismatches, notify, positions, sale


def joined(scene):
    scene.at("2025-06-16 09:00").join("A", "B").join("TSO", role=Role.TRANSMISSION_OPERATOR)
    scene.unit("A-1", "A", 50)
    return scene


@pytest.fixture
def scene():
    return joined(Scene())


def allocate(scene, holder, from_zone, to_zone, megawatts, sender="TSO"):
    border = {"from_zone": from_zone, "to_zone": to_zone, "power_kw": (kw(megawatts),) * 24}
    return scene.submit(AllocateCapacity, sender, holder=holder, day=DAY, **border)


def test_an_import_counts_up_to_the_right_and_grows_with_it(scene):
    notify(scene, "A", line(LineKind.IMPORT, "RO", 30))
    assert positions(scene)["A"][0] == 0
    allocate(scene, "A", "RO", "MD", 20)
    assert positions(scene)["A"][0] == -wh(20)
    assert mismatches(scene, "A")[0].counterparty == "RO>MD"
    allocate(scene, "A", "RO", "MD", 35)
    assert (positions(scene)["A"][0], mismatches(scene, "A")) == (-wh(30), ())


def test_a_transit_takes_what_is_left_on_both_borders_and_moves_no_position(scene):
    allocate(scene, "A", "RO", "MD", 20)
    allocate(scene, "A", "MD", "UA", 50)
    transit = line(LineKind.TRANSIT, "RO", 10, to_zone="UA")
    notify(scene, "A", transit, line(LineKind.IMPORT, "RO", 14), line(LineKind.EXPORT, "UA", 3))
    assert positions(scene)["A"][0] == wh(3 - 14)
    cut = mismatches(scene, "A")[0]
    assert (cut.counterparty, cut.validated_wh) == ("RO>MD>UA", wh(20 - 14))


def test_only_the_transmission_operator_allocates_and_only_our_borders(scene):
    assert allocate(scene, "A", "RO", "MD", 20, sender="A").code == "wrong-role"
    assert allocate(scene, "A", "RO", "UA", 20).code == "no-such-zone"


def test_planned_imbalances_of_each_party_and_of_the_system(scene):
    notify(scene, "A", line(LineKind.PRODUCTION, "A-1", 40), sale("B", 35))
    notify(scene, "B", line(LineKind.CONSUMPTION, "", 47), sale("A", -35))
    planned = scene.latest(PLANNED_IMBALANCES, PlannedImbalance)
    assert {each.party: each.imbalance_wh[0] for each in planned} == {"A": wh(5), "B": -wh(12)}
    [system] = scene.latest(PLANNED_IMBALANCES, PlannedSystemImbalance)
    assert system.imbalance_wh == (-wh(7),) * 24


def test_a_trader_with_no_plant_is_marked_as_a_pure_trader(scene):
    notify(scene, "A", sale("B", 1))
    marked = [scene.mail(party, ContractedPosition)[-1].pure_trader for party in "AB"]
    assert marked == [False, True]


def test_an_older_version_is_refused(scene):
    notify(scene, "A", version=4)
    notify(scene, "A")
    answer = scene.refuse("stale-version", Notification, "A", day=DAY, lines=(), version=5)
    assert "above 5" in answer.reason


@pytest.mark.parametrize(
    ("code", "bad"),
    [
        ("not-whole-day", [sale("B", 1, count=23)]),
        ("repeated-line", [sale("B", 1), sale("B", 2)]),
        ("negative-quantity", [line(LineKind.CONSUMPTION, "", -1)]),
        ("no-such-unit", [line(LineKind.PRODUCTION, "B-1", 1)]),
        ("over-capacity", [line(LineKind.PRODUCTION, "A-1", 50.001)]),
        ("no-such-counterparty", [sale("A", 1)]),
        ("no-such-zone", [line(LineKind.EXPORT, "MD", 1)]),
        ("no-such-zone", [line(LineKind.TRANSIT, "RO", 1)]),
    ],
)
def test_a_bad_notification_is_refused_and_the_one_before_stands(scene, code, bad):
    notify(scene, "A", sale("B", 3))
    answer = scene.refuse(code, Notification, "A", day=DAY, lines=tuple(bad))
    notify(scene, "B", sale("A", -3))
    assert (answer.field.startswith("lines"), positions(scene)["A"][0]) == (True, wh(3))


def test_the_day_on_which_clocks_go_back_has_25_hours(scene):
    autumn = {"day": date(2025, 10, 26)}
    scene.refuse("gate-not-open", Notification, "A", lines=(), **autumn)
    scene.at("2025-10-25 09:00").refuse(
        "not-whole-day", Notification, "A", lines=(sale("B", 1),), **autumn
    )
    notify(scene, "A", sale("B", 1, count=25), **autumn)


def test_each_interval_becomes_final_an_hour_before_it_starts(scene):
    notify(scene, "A", sale("B", 10))
    notify(scene, "B", sale("A", -10))
    scene.at("2025-06-17 07:59:59")
    notify(scene, "A", sale("B", [10] * 9 + [6] * 15))
    scene.at("2025-06-17 08:00")
    answer = scene.refuse(
        "interval-final", Notification, "A", day=DAY, lines=(sale("B", [10] * 9 + [5] * 15),)
    )
    assert answer.reason.startswith("interval 10 became final at 2025-06-17T05:00:00Z with 6.000")
    notify(scene, "A", sale("B", [10] * 9 + [6] + [5] * 14))
    final = [energy for each in scene.mail("B", FinalPosition) for energy in each.energy_wh]
    assert final == [-wh(10)] * 9 + [-wh(6)]


def test_nothing_is_final_until_both_markets_say_that_their_trades_are_in():
    stages = ("gateway", "registry", "day-ahead", "scheduling")
    scene = joined(Scene(market=DirectMarket(rules(), stages)))
    notify(scene, "A", sale("B", 10))
    assert scene.at("2025-06-18 12:00").mail("A", FinalPosition) == []


def test_a_finished_day_leaves_memory(scene):
    notify(scene, "A", sale("B", 10))
    state = scene.market.states["scheduling"]
    assert state.positions
    scene.at("2025-06-17 22:00")
    assert not (state.positions or state.notifications or state.checks or state.system)
