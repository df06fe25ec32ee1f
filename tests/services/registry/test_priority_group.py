"""ANRE 283/2020, points 624 and 625."""

from datetime import date

import pytest

from infra.direct import DirectMarket
from infra.invented import registration
from schemas.messages.dispatch import Activation
from schemas.messages.priority_group import FormPriorityGroup, MeetPriorityImbalance
from schemas.messages.registry import RegisterParticipant, RequestTransfer, Role
from schemas.messages.scheduling import LineKind
from schemas.messages.settlement import MemberShare
from streams.catalogue.balancing import ACTIVATIONS
from tests.scene import DAY, Scene, cents, rules
from tests.services.balancing.room import Room
from tests.services.registry.test_admissions import party_on
from tests.services.scheduling.plans import line, notify, sale
from tests.services.settlement.july import LAST, meter, opened_early, settled

EVE = date(2025, 6, 16)


def with_wind(scene):
    scene.join("FCEE", role=Role.CENTRAL_SUPPLIER).join("WIND", role=Role.PRODUCER)
    scene.unit("W", "WIND", 50, priority=True)
    return scene


def form(scene, day=DAY, sender="", central="FCEE"):
    return scene.submit(FormPriorityGroup, sender, central_supplier=central, valid_from=day)


@pytest.fixture
def scene():
    return with_wind(Scene().at("2025-06-10 09:00"))


def test_an_owner_joins_when_the_group_is_formed_or_with_its_first_priority_unit(scene):
    assert [form(scene, sender="FCEE").code, form(scene, central="WIND").code] == [
        "wrong-role",
        "priority-group",
    ]
    assert form(scene).accepted
    assert [party_on(scene, "WIND", day) for day in (EVE, DAY)] == ["WIND", "FCEE"]
    scene.at("2025-06-20 09:00").join("POOL").join("SUN", "GAS", party="POOL")
    scene.unit("S", "SUN", 5, priority=True)
    scene.unit("G", "GAS", 5)
    days = date(2025, 6, 20), date(2025, 6, 21)
    assert [party_on(scene, code, day) for code in ("SUN", "GAS") for day in days] == [
        *("POOL", "FCEE"),
        *("POOL", "POOL"),
    ]


def test_an_owner_cannot_leave_or_bring_other_plants_along(scene):
    form(scene)
    later = date(2025, 7, 1)
    scene.refuse(
        "priority-group", RequestTransfer, "WIND", member="WIND", party="WIND", valid_from=later
    )
    alone = registration("WIND", later, Role.PRODUCER).version
    scene.refuse("priority-group", RegisterParticipant, version=alone)
    with pytest.raises(AssertionError, match="WIND also has the unit GAS"):
        scene.unit("GAS", "WIND", 100)


def test_the_central_supplier_is_invoiced_for_the_unit_and_shares_that_out():
    scene = with_wind(opened_early(Scene()))
    scene.point("PW", "WIND", "TSO", valid_from=LAST, unit="W")
    form(scene, LAST)
    meter(scene.at("2025-08-01 09:00"), "PW", -1)
    [share] = settled(scene).mail("WIND", MemberShare)
    assert (share.party, sum(share.amount_cents)) == ("FCEE", cents(-24 * 2300))


def test_the_groups_planned_imbalance_gets_the_best_offers_and_is_not_met_twice():
    """It has sold 30 MW, and plans 20 from 12:00 and 34 from 13:00."""
    room = Room(market=DirectMarket(rules(), ("gateway", "registry", "balancing", "scheduling")))
    with_wind(room).join("B").plant("G", (800, 40), (1000, 10), (1500, 50), running=40)
    form(room)
    room.open("08:00")
    morning = [0] * 12

    def plan(*megawatts):
        sold = [*morning, 30, 30, *[0] * 10]
        made = line(LineKind.PRODUCTION, "W", [*morning, *megawatts, *[0] * 10])
        notify(room, "B", sale("FCEE", [-mw for mw in sold]))
        notify(room, "FCEE", sale("B", sold), made)

    def meet():
        before = len(room.read(ACTIVATIONS, Activation))
        room.accept(MeetPriorityImbalance, "TSO", **room.period("12:00", "14:00"))
        new = room.read(ACTIVATIONS, Activation)[before:]
        return [(a.interval, a.direction, a.power_kw / 1000, a.price_cents / 100) for a in new]

    plan(20, 34)
    room.refuse("wrong-role", MeetPriorityImbalance, "FCEE", **room.period("12:00", "14:00"))
    assert meet() == [(13, "up", 10, 1000), (14, "down", 4, 800)]
    assert meet() == []
    plan(17, 34)
    assert meet() == [(13, "up", 3, 1500)]
