from datetime import date

import pytest

from infra.invented import registration
from schemas.messages.payments import RecordPayment
from schemas.messages.registry import (
    MeteringPoint,
    ParticipantEntry,
    RegisterMeteringPoint,
    RegisterParticipant,
    Role,
)
from schemas.messages.standing import PostGuarantee, SetSuspension
from tests.scene import DAY, LONG_AGO, Scene, rules


@pytest.fixture
def scene():
    scene = Scene().at("2025-06-16 10:00").join("A", "B").join("MEMBER", party="A")
    return scene.join("GRID", role=Role.DISTRIBUTION_OPERATOR)


def version(code, since=LONG_AGO, party=None, **changes):
    return registration(code, since, Role.SUPPLIER, party=party).version.but(**changes)


def register_of(scene):
    return scene.market.states["scheduling"].register


def test_a_transfer_of_responsibility_holds_from_its_day(scene):
    scene.accept(RegisterParticipant, version=version("MEMBER", date(2025, 7, 1), party="B"))
    days = (date(2019, 12, 31), date(2025, 6, 30), date(2025, 7, 1))
    assert [register_of(scene).party_of("MEMBER", day) for day in days] == [None, "A", "B"]


def test_a_registration_ends_after_its_last_day(scene):
    scene.accept(RegisterParticipant, version=version("C", valid_to=DAY))
    assert [register_of(scene).party_of("C", day) for day in (DAY, date(2025, 6, 18))] == [
        "C",
        None,
    ]


def test_a_published_eic_code_is_taken(scene):
    scene.accept(RegisterParticipant, version=version("C", eic="10X1001A1001A450"))


@pytest.mark.parametrize(
    ("code", "entry"),
    [
        ("invalid-eic", version("C", eic="10X1001A1001A451")),
        ("invalid-eic", version("C", eic="10X1001A1001A45")),
        ("eic-in-use", version("C", eic=version("A").eic)),
        ("reserved-code", version("INTRADAY")),
        ("no-such-party", version("C", party="NOBODY")),
        ("no-such-party", version("C", party="MEMBER")),
        ("no-such-party", version("C", party="C")),
        ("no-such-party", version("A", DAY, party="B")),
        ("effective-date", version("MEMBER", date(2025, 6, 16), party="B")),
        ("effective-date", version("C", DAY, valid_to=LONG_AGO)),
    ],
)
def test_a_wrong_registration_is_refused(scene, code, entry):
    assert scene.refuse(code, RegisterParticipant, version=entry).field.startswith("version.")


@pytest.mark.parametrize(
    ("code", "changes"),
    [
        ("not-registered", {"owner": "NOBODY"}),
        ("wrong-role", {"grid_operator": "B"}),
        ("no-such-unit", {"unit": "B-1"}),
    ],
)
def test_a_metering_point_needs_an_owner_a_grid_and_the_owners_unit(scene, code, changes):
    scene.unit("B-1", "B", 10)
    point = MeteringPoint(code="P", valid_from=DAY, owner="A", grid_operator="GRID")
    scene.refuse(code, RegisterMeteringPoint, version=point.but(**changes))


@pytest.mark.parametrize(
    ("kind", "fields"),
    [
        (RegisterParticipant, {"version": version("C")}),
        (PostGuarantee, {"market": "intraday", "amount_cents": 1}),
        (RecordPayment, {"reference": "any", "amount_cents": 1}),
        (SetSuspension, {"market": "intraday", "suspended": False, "reason": "paid"}),
    ],
)
def test_a_participant_cannot_do_the_operators_work(scene, kind, fields):
    scene.refuse("not-authorised", kind, "A", **fields)


def test_a_new_participants_eic_is_of_type_x_and_a_stored_one_keeps_its_own(scene):
    area = "10YRO-TEL------P"
    refused = scene.refuse("invalid-eic", RegisterParticipant, version=version("C", eic=area))
    assert "type Y" in refused.reason
    stored = ParticipantEntry(code="OLD", versions=(version("OLD", eic=area),))
    scene.market.states["registry"].register.add(stored)
    scene.accept(RegisterParticipant, version=version("OLD", date(2025, 7, 1), eic=area))


def test_registration_warns_of_the_details_that_invoices_would_lack():
    scene = Scene(rules("romania")).at("2025-06-16 10:00")
    whole = registration("C", LONG_AGO, Role.TRADER, country="RO").version
    assert scene.accept(RegisterParticipant, version=whole).reason == ""
    office = whole.postal_address.but(region="RO-B", city="București")
    warning = scene.accept(RegisterParticipant, version=whole.but(iban="", postal_address=office))
    assert "no iban, postal_address.city as SECTOR1 to SECTOR6" in warning.reason
