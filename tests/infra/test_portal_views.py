"""The portal's views of a market that is played without a broker."""

import gzip
from datetime import date
from types import SimpleNamespace

import pytest
from aiohttp.test_utils import make_mocked_request

from infra.access.holders import Clearance, Holder
from infra.portal.mirror import Arrived, Mirror
from infra.portal.routing import Call
from infra.portal.server import all_routes
from schemas.messages.aggregation import ContestMetering, DecideMeteringContest
from schemas.messages.balancing_offers import AvailabilityDeclaration
from schemas.messages.disputes import RaiseDispute
from schemas.messages.parking import ParkedMessage, ParkingStatus, RetryParked
from schemas.messages.payments import RecordPayment
from schemas.messages.terms import MARKET_OPERATOR
from streams.catalogue import RESULTS
from tests.scene import DAY, Scene, cents, kw
from tests.services.aggregation.town import Town
from tests.services.balancing.room import OWNER, Room
from tests.services.settlement.july import opened, settled

INVOICE = "SYSTEM-OPERATOR-000001"
CLEARANCES = {
    "TSO": Clearance.TRANSMISSION_OPERATOR,
    "DSO": Clearance.DISTRIBUTION_OPERATOR,
    MARKET_OPERATOR: Clearance.MARKET_OPERATOR,
}


@pytest.fixture
def get(tmp_path_factory):
    def view(scene, path, code="TSO", **given):
        mirror = Mirror(tmp_path_factory.mktemp("mirror") / "mirror.sqlite")
        for topic in RESULTS:
            found = enumerate(scene.market.find(topic, ""))
            mirror.add([Arrived(topic, offset, 0, message) for offset, message in found])
        now = scene.market.states["gateway"].now
        portal = SimpleNamespace(mirror=mirror, rulebook=scene.rulebook, now=now)
        role = CLEARANCES.get(code, Clearance.PARTICIPANT)
        request = make_mocked_request("GET", path, match_info=given)
        [route] = (each for each in all_routes() if each.path == path)
        return route.handler(Call(portal, request, Holder(code, role), code, None))

    return view


def test_the_transmission_operator_follows_its_own_invoice_from_overdue_to_paid(get):
    scene = settled(opened(Scene())).at("2025-08-04 12:00")
    scene.accept(RaiseDispute, "A", document=INVOICE, period="July", item="deficit", reason="No.")
    assert [each["status"] for each in get(scene, "/api/invoices", "A")] == ["due"]
    assert [each.document for each in get(scene, "/api/disputes")] == ["2025-07/1/A"]
    assert get(scene, "/api/disputes", "B") == get(scene, "/api/ledger", "A") == []

    work = get(scene.at("2025-08-29 12:00"), "/api/worklist")
    [owed] = (each for each in work["lists"]["overdue"]["items"] if each.party == "A")
    [disputed] = work["lists"]["disputes"]["items"]
    assert disputed.subject == INVOICE
    assert disputed.actions == {"decide-dispute": {"document": "2025-07/1/A"}}
    paid = {"reference": INVOICE, "amount_cents": cents(66_240)}
    assert owed.actions == {"record-payment": paid}
    assert [each.subject for each in work["lists"]["guarantees"]["items"]][:1] == [INVOICE]
    steps = {each["step"]: each["done"] for each in work["steps"]}
    assert (steps["invoices"], steps["disputes"], steps["payments"]) == (True, False, False)
    assert [each["status"] for each in get(scene, "/api/invoices", "A")] == ["overdue"]

    scene.accept(RecordPayment, "TSO", **paid)
    assert get(scene, "/api/invoices", "A")[0]["status"] == "paid"
    assert [o.open_cents for o in get(scene, "/api/payments") if o.reference == INVOICE] == [0]
    booked = [e.description for e in get(scene, "/api/ledger") if e.reference == INVOICE]
    assert booked == ["invoice", "payment"]


def waiting(get, scene, name, code):
    return get(scene, "/api/worklist", code)["lists"][name]["items"]


def test_a_metering_contest_waits_for_its_grid_operator_until_it_is_decided(get):
    town = Town().meter().at("2025-07-10 12:00")
    town.accept(ContestMetering, "A", month="2025-06", grid_operator="DSO", reason="No load.")
    [item] = (each for each in waiting(get, town, "validations", "DSO") if each.party == "A")
    assert (item.subject, item.detail, item.due_on) == ("2025-06", "No load.", date(2025, 7, 14))
    assert [each for each in waiting(get, town, "validations", "TSO") if each.party == "A"] == []

    known = item.actions["decide-metering-contest"]
    town.accept(DecideMeteringContest, "DSO", decision="The meter was right.", **known)
    assert [each for each in waiting(get, town, "validations", "DSO") if each.party == "A"] == []


def test_a_parked_message_waits_for_the_market_operator_until_it_is_done(get):
    scene = Scene().at("2025-06-16 09:00")
    failed = ParkedMessage(
        stage="invoicing",
        partition=0,
        number=7,
        status="failed",
        writer="intraday",
        kind="Trade",
        message_key="ID-1",
        day=DAY,
        reason="KeyError()",
    )
    scene.market.publish("invoicing", [failed, failed.but(number=8, status=ParkingStatus.BEHIND)])
    [item] = waiting(get, scene, "parked", MARKET_OPERATOR)
    assert (item.subject, item.detail) == ("invoicing number 7, Trade ID-1", "KeyError()")
    assert scene.make(RetryParked, **item.actions["retry-parked"]).stage == "invoicing"
    assert waiting(get, scene, "parked", "TSO") == []

    scene.market.publish("invoicing", [failed.but(status=ParkingStatus.DONE)])
    assert waiting(get, scene, "parked", MARKET_OPERATOR) == []


def test_a_browser_that_has_a_file_of_the_dashboard_does_not_get_it_again():
    [route] = (each for each in all_routes() if each.path == "/static/{name}")

    def ask(headers):
        request = make_mocked_request("GET", "/", headers, match_info={"name": "app.js"})
        return route.handler(Call(None, request, None, "", None))

    plain, packed = ask({}), ask({"Accept-Encoding": "gzip"})
    assert (plain.content_type, gzip.decompress(packed.body)) == ("text/javascript", plain.body)
    assert ask({"If-None-Match": f'"another", {plain.headers["ETag"]}'}).status == 304
    assert ask({"If-None-Match": '"another"'}).status == 200


def test_the_merit_order_leaves_out_what_is_ordered_declared_away_or_too_slow(get):
    """A has 40 MW and declares 25, B ramps 15 MW in mFRR's 15 minutes, and C starts too late."""
    room = (
        Room()
        .plant("A", (100, 10), (300, 30))
        .plant("B", (200, 50), ramp_kw_per_minute=1000)
        .plant("C", (50, 20), start=1, start_up_minutes=120)
        .open()
    )
    declared = (kw(40),) * 10 + (kw(25),) * 14
    room.accept(AvailabilityDeclaration, OWNER, unit="A", day=DAY, power_kw=declared)
    assert room.need(14) == [("A", 10, 100), ("B", 4, 200)]
    path = "/api/days/{day}/merit-order/{interval}/available"
    offers = get(room, path, day=str(DAY), interval="11")["up"]
    left = [(each["unit"], each["power_kw"] / 1000, each["price_cents"] / 100) for each in offers]
    assert left == [("B", 11, 200), ("A", 15, 300)]
    assert room.need(999) == sorted(left)
    assert get(room, path, day=str(DAY), interval="9")["start_ms"] is None
