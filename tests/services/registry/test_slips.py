"""A mistaken entry can be replaced or voided while nothing depends on it."""

from datetime import date

import pytest

from infra.access.holders import holders
from infra.invented import invented_eic, registration
from schemas.messages.access import AccessGrant
from schemas.messages.balancing_offers import AvailabilityDeclaration
from schemas.messages.day_ahead import DayAheadOffer
from schemas.messages.intraday import PlaceOrder, SetIntradayLimits
from schemas.messages.metering import MeterReadings
from schemas.messages.registry import (
    MeteringPoint,
    ParticipantEntry,
    RegisterMeteringPoint,
    RegisterParticipant,
    RegisterUnit,
    Role,
    Unit,
    VoidEntry,
)
from schemas.messages.scheduling import Notification, NotificationLine
from schemas.messages.settlement import SettleMonth
from schemas.messages.standing import SetSuspension
from services.intraday.service import STAGE as INTRADAY
from streams.catalogue.aggregation import METERED_POSITIONS
from streams.catalogue.metering import METER_GAPS
from streams.catalogue.registry import GRANTS, REGISTER
from tests.scene import DAY, LONG_AGO, Scene, kw, wh
from tests.services.aggregation.town import FIRST, Town
from tests.services.day_ahead.floor import steps
from tests.services.intraday.desk import Desk

TODAY = date(2025, 6, 16)
ALPHA = registration("ALPHA", TODAY, Role.PRODUCER).version
TYPO = ALPHA.but(code="ALHPA")
UNIT = Unit(
    code="U",
    valid_from=TODAY,
    owner="A",
    eic=invented_eic("W", "U"),
    installed_kw=kw(10),
    products=("mFRR",),
    priority=True,
)
POINT = MeteringPoint(code="P", valid_from=TODAY, owner="A", grid_operator="GRID")


@pytest.fixture
def scene():
    scene = Scene().at("2025-06-16 10:00").join("A", "B")
    scene.join("GRID", role=Role.TRANSMISSION_OPERATOR)
    for kind, version in (
        (RegisterParticipant, TYPO),
        (RegisterUnit, UNIT),
        (RegisterMeteringPoint, POINT),
    ):
        scene.accept(kind, version=version)
    return scene


def test_a_version_sent_again_replaces_the_first_and_frees_its_eic(scene):
    scene.refuse("eic-in-use", RegisterParticipant, version=ALPHA)
    scene.at("2025-06-20 09:00")
    scene.accept(RegisterParticipant, version=TYPO.but(eic=invented_eic("X", "other")))
    scene.accept(RegisterParticipant, version=ALPHA)
    scene.accept(RegisterUnit, version=UNIT.but(eic=invented_eic("W", "other")))
    scene.accept(RegisterUnit, version=UNIT.but(code="V"))
    scene.accept(RegisterMeteringPoint, version=POINT.but(owner="B"))
    assert scene.market.states["metering"].register.point("P", TODAY).owner == "B"


def test_a_voided_entry_leaves_every_stage_and_frees_its_eic(scene):
    scene.accept(SetIntradayLimits, "ALHPA", buy_kw=0)
    scene.at("2025-06-16 20:00")
    assert scene.submit(VoidEntry, "A", entry="unit", code="U").code == "not-authorised"
    for kind, code in (("participant", "ALHPA"), ("unit", "U"), ("point", "P")):
        scene.accept(VoidEntry, entry=kind, code=code)
        assert scene.submit(VoidEntry, entry=kind, code=code).code == "not-registered"
    for state in scene.market.states.values():
        register = state.register
        assert not ("ALHPA" in register.participants or register.units or register.points)
    scene.accept(RegisterParticipant, version=ALPHA)
    scene.accept(RegisterUnit, version=UNIT.but(code="V"))
    scene.at("2025-07-01 09:00").accept(SettleMonth, "GRID", month="2025-06")


def test_whoever_takes_a_voided_code_inherits_no_credentials_guarantee_or_suspension():
    desk = Desk()

    def holder():
        known = desk.latest(REGISTER, ParticipantEntry), desk.latest(GRANTS, AccessGrant)
        return holders(*known, desk.rulebook, desk.instant("2025-06-16 19:00")).get("A")

    first = holder()
    desk.accept(SetSuspension, participant="A", market="intraday", suspended=True, reason="a slip")
    desk.accept(VoidEntry, entry="participant", code="A")
    assert holder() is None
    desk.join("A", guarantee=0)
    assert holder().serial != first.serial
    desk.refuse_order("over-guarantee", "A", "a", "buy", 100, 1)
    desk.place("A", "a", "sell", 100, 1)


def notify(scene, party, kind, reference):
    line = NotificationLine(kind=kind, reference=reference, power_kw=(kw(1),) * 24)
    scene.accept(Notification, party, day=DAY, lines=(line,))


USES = {
    "an offer": lambda s: s.accept(
        DayAheadOffer, "ALHPA", day=DAY, side="sell", steps=steps((1, 1))
    ),
    "an order": lambda s: s.at("2025-06-16 19:00").accept(
        PlaceOrder, "ALHPA", **Desk.terms("o", "sell", 1, 1)
    ),
    "another's notification": lambda s: notify(s, "A", "exchange", "ALHPA"),
    "a member": lambda s: s.accept(
        RegisterParticipant, version=registration("M", DAY, Role.TRADER, party="ALHPA").version
    ),
    "a point": lambda s: s.point("Q", "ALHPA", "GRID", DAY),
}


@pytest.mark.parametrize("use", USES.values(), ids=USES)
def test_a_participant_on_which_something_depends_stays(scene, use):
    use(scene)
    refusal = scene.submit(VoidEntry, entry="participant", code="ALHPA")
    assert refusal.code == "entry-in-use"
    assert refusal.reason.endswith("depends on it")
    scene.refuse("effective-date", RegisterParticipant, version=TYPO.but(name="Other"))


@pytest.mark.parametrize(
    "use",
    [
        lambda s: notify(s, "A", "production", "U"),
        lambda s: s.accept(AvailabilityDeclaration, "A", unit="U", day=DAY, power_kw=(0,) * 24),
        lambda s: s.point("Q", "A", "GRID", DAY, unit="U"),
    ],
)
def test_so_does_a_unit(scene, use):
    use(scene)
    assert scene.submit(VoidEntry, entry="unit", code="U").code == "entry-in-use"
    scene.refuse("effective-date", RegisterUnit, version=UNIT.but(installed_kw=1))


def test_a_refused_submission_is_no_use(scene):
    scene.refuse("empty-offer", DayAheadOffer, "ALHPA", day=DAY, side="sell")
    scene.accept(VoidEntry, entry="participant", code="ALHPA")


def test_readings_bind_only_the_version_of_their_day(scene):
    scene.accept(RegisterMeteringPoint, version=POINT.but(valid_from=DAY, owner="ALHPA"))
    scene.at("2025-06-18 09:00").accept(MeterReadings, "GRID", point="P", day=TODAY, energy_wh=(1,))
    assert scene.submit(VoidEntry, entry="point", code="P").code == "entry-in-use"
    assert (
        scene.submit(VoidEntry, entry="point", code="P", valid_from=LONG_AGO).code
        == "no-such-version"
    )
    scene.accept(RegisterMeteringPoint, version=POINT.but(valid_from=DAY, owner="B"))
    scene.accept(VoidEntry, entry="point", code="P", valid_from=DAY)
    assert scene.market.states["aggregation"].register.point("P", DAY).owner == "A"


def test_an_offer_binds_a_version_that_later_comes_to_cover_its_day(scene):
    USES["an offer"](scene)
    scene.accept(RegisterParticipant, version=TYPO.but(valid_from=DAY, name="Renamed"))
    scene.at("2025-06-17 09:00")
    scene.refuse("effective-date", RegisterParticipant, version=TYPO.but(valid_from=DAY, party="A"))


def test_an_entry_of_an_earlier_release_may_have_uses_that_nobody_recorded(scene):
    scene.market.states["registry"].entered.clear()
    assert scene.submit(VoidEntry, entry="participant", code="ALHPA").code == "entry-in-use"


def test_an_entry_comes_back_if_a_stage_used_it_before_it_heard():
    desk = Desk()
    stamp = {"participant": "A", "received_ms": desk.instant("2025-06-16 19:00")}
    order = desk.make(PlaceOrder, "A", **stamp, **desk.terms("a", "sell", 1, 1))
    on_its_way = INTRADAY.step(desk.market.states["intraday"], order)
    desk.accept(VoidEntry, entry="participant", code="A")
    desk.market.publish("intraday", on_its_way)
    assert desk.market.states["invoicing"].register.party_of("A", DAY) == "A"


@pytest.fixture
def settled():
    """June is settled, with one day of readings."""
    scene = Scene().at("2025-06-29 09:00").join("A", "B")
    scene.join("GRID", role=Role.TRANSMISSION_OPERATOR).point("OLD", "A", "GRID", JUNE_30)
    scene.at("2025-07-01 09:00")
    scene.accept(MeterReadings, "GRID", point="OLD", day=JUNE_30, energy_wh=(wh(-1),) * 24)
    scene.accept(SettleMonth, "GRID", month="2025-06")
    return scene


JUNE_30 = date(2025, 6, 30)


@pytest.mark.parametrize(
    ("kind", "version"),
    [(RegisterParticipant, ALPHA), (RegisterUnit, UNIT), (RegisterMeteringPoint, POINT)],
)
def test_an_entry_dated_into_a_settled_month_must_say_so(settled, kind, version):
    settled.refuse("settled-month", kind, version=version.but(valid_from=JUNE_30))
    settled.accept(SettleMonth, "GRID", month="2025-06")
    settled.accept(kind, version=version.but(valid_from=JUNE_30), into_settled_month=True)
    settled.accept(kind, version=version.but(valid_from=JUNE_30))  # A repeat changes nothing.


@pytest.mark.parametrize(
    "slip",
    [
        {},
        {"owner": "B"},
        {"owner": "B", "kind": "profiled"},
        {"owner": "B", "under_test": True},
        {"kind": "border", "neighbour": "RO"},
    ],
)
def test_voiding_a_point_that_was_dated_back_lets_the_month_be_settled_again(settled, slip):
    point = MeteringPoint(**POINT.model_dump() | slip | {"valid_from": JUNE_30})
    settled.accept(RegisterMeteringPoint, version=point, into_settled_month=True)
    settled.at("2025-07-05 09:00").refuse("incomplete-input", SettleMonth, "GRID", month="2025-06")
    settled.accept(VoidEntry, entry="point", code="P")
    settled.accept(SettleMonth, "GRID", month="2025-06")
    metered = {
        p.party: sum(p.energy_wh) for p in settled.latest(METERED_POSITIONS) if p.day == JUNE_30
    }
    assert {party: total for party, total in metered.items() if total} == {"A": wh(-24)}
    assert not any("P" in gaps.missing for gaps in settled.latest(METER_GAPS))


def test_a_reading_that_races_a_correction_follows_the_point():
    town = Town().meter()
    assert town.declare(A=1, B=1, DSO=0).accepted
    assert (town.positions()["A"], town.positions()["B"]) == (-700, -300)
    town.market.states["registry"].uses.clear()  # Metering's word is still on its way.
    town.point("FACTORY", "B", "DSO", FIRST)
    assert (town.positions()["A"], town.positions()["B"]) == (-300, -700)
