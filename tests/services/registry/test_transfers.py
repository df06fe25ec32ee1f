"""ANRE 283/2020, points 483-489."""

from datetime import date

import pytest

from infra.invented import registration
from schemas.messages.registrations import RevokeAdmission, WithdrawAdmission
from schemas.messages.registry import (
    ParticipantEntry,
    RegisterParticipant,
    RequestTransfer,
    Role,
    TransferStatus,
    VoidEntry,
)
from tests.scene import Scene, rules

JULY, AUGUST = date(2025, 7, 1), date(2025, 8, 1)


@pytest.fixture
def scene():
    return Scene().at("2025-06-16 09:00").join("OLD", "NEW", "ALONE").join("M", party="OLD")


def ask(scene, sender, member="M", party="NEW", day=JULY):
    return scene.submit(RequestTransfer, sender, member=member, party=party, valid_from=day)


def parties(scene, code):
    return [each.responsible_party for each in scene.mail(code, ParticipantEntry)[-1].versions]


def test_responsibility_moves_once_both_have_asked_for_the_same_day(scene):
    ask(scene, "M")
    ask(scene, "NEW", day=date(2025, 7, 2))
    assert (parties(scene, "M"), scene.mail("OLD", TransferStatus)) == (["OLD"], [])
    ask(scene, "NEW")
    assert parties(scene, "M") == ["OLD", "NEW"]
    assert all(scene.mail(code, TransferStatus)[-1].agreed for code in ("M", "OLD", "NEW"))


def test_a_party_that_joined_a_group_can_leave_it_alone(scene):
    ask(scene, "ALONE", "ALONE")
    ask(scene, "NEW", "ALONE")
    ask(scene, "ALONE", "ALONE", "ALONE", date(2025, 8, 1))
    assert parties(scene, "ALONE") == ["ALONE", "NEW", "ALONE"]
    assert ask(scene, "M", party="M").code == "wrong-role"


def test_a_transfer_that_the_rules_forbid_is_refused(scene):
    scene.join("GRID", role=Role.DISTRIBUTION_OPERATOR)
    assert ask(scene, "OLD").code == "not-authorised"
    assert ask(scene, "M", day=date(2025, 6, 16)).code == "effective-date"
    assert ask(scene, "GRID", "GRID").code == "needs-regulator"
    scene.join("UNIVERSAL", role=Role.REGULATED_SUPPLIER)
    assert ask(scene, "UNIVERSAL", "UNIVERSAL").code == "needs-regulator"
    ask(scene, "ALONE", "ALONE", "M")
    assert ask(scene, "M", "ALONE", "M").code == "no-such-party"


def agree(scene, party="NEW", day=JULY):
    return [ask(scene, sender, party=party, day=day).code for sender in ("M", party)]


def version(day, party, **changes):
    return registration("M", day, Role.TRADER, party=party).version.but(**changes)


def test_a_version_that_was_waiting_does_not_undo_a_transfer(scene):
    scene.accept(RegisterParticipant, version=version(AUGUST, "OLD", name="Renamed"))
    agree(scene)
    assert parties(scene, "M") == ["OLD", "NEW", "NEW"]
    assert scene.mail("M", ParticipantEntry)[-1].versions[-1].name == "Renamed"


def test_nor_one_that_the_operator_enters(scene):
    scene.accept(RegisterParticipant, version=version(AUGUST, "OLD", name="Renamed"))
    scene.accept(RegisterParticipant, version=version(JULY, "NEW"))
    assert parties(scene, "M") == ["OLD", "NEW", "NEW"]


def test_a_later_transfer_that_was_agreed_first_still_holds(scene):
    agree(scene, "ALONE", AUGUST)
    agree(scene)
    assert parties(scene, "M") == ["OLD", "NEW", "ALONE"]


@pytest.mark.parametrize(("leaver", "from_august"), [("OLD", "NEW"), ("NEW", None)])
def test_only_the_end_of_its_new_party_leaves_a_member_without_one(scene, leaver, from_august):
    scene.accept(WithdrawAdmission, leaver, admission="responsibility", effective_on=AUGUST)
    agree(scene)
    assert parties(scene, "M") == ["OLD", "NEW", from_august]


@pytest.mark.parametrize(("country", "hour"), [("moldova", 23), ("romania", 22)])
def test_a_transfer_is_too_late_once_the_first_position_of_its_day_is_final(country, hour):
    """Point 246: an hour before the national midnight, on the trading day's clock."""
    scene = Scene(rules(country)).at(f"2025-06-30 {hour - 1}:59:59")
    scene.join("OLD", "NEW").join("M", party="OLD")
    assert ask(scene, "M").accepted
    assert ask(scene.at(f"2025-06-30 {hour}:00"), "NEW").code == "position-final"
    assert agree(scene, day=date(2025, 7, 2)) == ["", ""]


def test_no_other_way_changes_the_party_of_a_final_position(scene):
    scene.accept(RegisterParticipant, version=version(JULY, "NEW"))
    scene.at("2025-06-30 23:30")
    scene.refuse("position-final", RegisterParticipant, version=version(JULY, "ALONE"))
    voiding = scene.submit(VoidEntry, entry="participant", code="M", valid_from=JULY)
    assert voiding.code == "position-final"
    ending = {"admission": "responsibility"}
    scene.refuse("position-final", WithdrawAdmission, "NEW", effective_on=JULY, **ending)
    scene.accept(RegisterParticipant, version=version(JULY, "NEW", name="Renamed"))
    scene.accept(RevokeAdmission, holder="NEW", ground="licence_withdrawn", reason="gone", **ending)
    versions = scene.mail("M", ParticipantEntry)[-1].versions
    assert [(each.valid_from.day, each.party) for each in versions[1:]] == [(1, "NEW"), (2, None)]
