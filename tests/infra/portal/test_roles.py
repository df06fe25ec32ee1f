"""Every route, called by every role."""

import json
import re
from decimal import Decimal

import pytest
from openapi_spec_validator import validate

from infra.demo.cast import ASSETS, COMPANIES
from streams.catalogue import INBOX, RESULTS
from streams.catalogue.entry import PUBLIC
from tests.infra.portal.site import HOLDERS, OPEN, TRADED

EVERYONE = set(HOLDERS)
SIGNED_IN = EVERYONE - {"public"}
OVERSEERS = {"market_operator", "regulator"}
OPERATORS = OVERSEERS | {"transmission_operator"}
PUBLIC_TOPICS = "|".join(topic.name for topic in RESULTS if PUBLIC in topic.readers)

# The first pattern that fits a path says who gets past its door.
POLICY = {
    "/api/(submissions/|files/|snapshot)": SIGNED_IN - {"regulator"},
    "/api/(outbox|invoices|settlement-notes|explanations|register)": SIGNED_IN,
    "/api/tokens": SIGNED_IN - {"regulator"},
    "/api/(disputes|payments|ledger|worklist|forms|days/.*/acknowledgements)": SIGNED_IN,
    "/api/days/.*/guarantee": SIGNED_IN - {"regulator"},
    "/api/credentials/": {"market_operator"},
    "/api/health|/api/days/.*/merit-order": OPERATORS,
    "/api/publications/monthly-report/": OVERSEERS,
    f"/api/topics/({PUBLIC_TOPICS})$": EVERYONE,
    r"/api/topics/(activations|register|statements|positions\.(contracted|metered))$": OPERATORS,
    r"/api/topics/(balancing|reserves|scheduling|metering|estimates)\.": OPERATORS,
    r"/api/topics/(settlement\.|system\.|left-bank\.|registrations)": OPERATORS,
    "/api/topics/": OVERSEERS,
    "/(registry|static|docs|openapi|asyncapi|$)": EVERYONE,
    "/api/(me|market|products|days|stream|templates|publications)": EVERYONE,
}
PLACES = {
    "day": TRADED,
    "month": "2025-10",
    "interval": 10,
    "holder": "EMBER",
    "person": "desk",
    "number": "EMBER-000001",
    "name": "app.js",
    "id": 1,
    "subject": "wattbus.Trade",
    "version": 1,
}


@pytest.fixture(scope="module")
def document(site):
    return site.public.get("/openapi.json")


def routes_of(document):
    return [(m.upper(), path) for path, methods in document["paths"].items() for m in methods]


def test_the_openapi_document_is_valid_and_has_every_submission_and_result(document):
    validate(document)
    paths = document["paths"]
    assert sum(path.startswith("/api/submissions/") for path in paths) == len(INBOX.messages)
    assert sum(path.startswith("/api/topics/") for path in paths) == len(RESULTS)


@pytest.mark.parametrize("role", HOLDERS)
def test_every_route_lets_in_exactly_those_whom_it_is_for(site, document, role):
    web, wrong = site.web(HOLDERS[role]), []
    for method, path in routes_of(document):
        allowed = next(roles for pattern, roles in POLICY.items() if re.match(pattern, path))
        if "/files/" in path and path.endswith("-document") and role in allowed:
            expected = {422}  # XML is read by the stage.
        elif role in allowed:
            expected = {200, 400, 404, 422}
        else:
            expected = {401 if role == "public" else 403}
        status = web.call(method, path.format(**PLACES), "[]" if method == "POST" else None).status
        if status not in expected:
            wrong.append((method, path, status))
    assert wrong == []


def test_no_public_reply_names_a_participant_or_a_unit(site, document):
    paths = [path.format(**PLACES) for method, path in routes_of(document) if method == "GET"]
    replies = [site.public.call("GET", path) for path in paths]
    shown = b"".join(reply.content for reply in replies if reply.status == 200).decode("latin-1")
    names = [*COMPANIES, *(name for name, _ in COMPANIES.values()), *(a.code for a in ASSETS)]
    assert '"supply_kw":[' in shown
    assert [name for name in names if name in shown] == []


SOON = {"start_ms": 1759464000000, "end_ms": 1759467600000}
RESERVED = {
    "set-clock": {"to_ms": 1759464000000},
    "set-access": {"holder": "LINDEN", "revoked": True},
    "post-guarantee": {"market": "intraday", "amount_cents": 10**12},
    "set-suspension": {"market": "intraday", "suspended": False, "reason": "x"},
    "halt-intraday": {"halted": True, "reason": "x"},
    "exchange-rate": {"fixed_on": "2025-10-02", "rate_ten_thousandths": 1},
    "balancing-need": {"direction": "up", "power_kw": [1000], **SOON},
    "settle-month": {"month": "2025-09"},
    "post-notice": {"reference": "r", "occasion": "other", "text": "x", **SOON},
}


@pytest.mark.parametrize("name", RESERVED)
def test_a_participant_cannot_do_an_operators_work(site, name):
    assert site.web("EMBER").post(name, **RESERVED[name]).status == 403


def test_only_the_market_operator_acts_for_another(site):
    order = site.order("buy", 4, 100, participant="LINDEN", sender="LINDEN")
    for code in ("EMBER", "TOWNWIRE", "HIGHLINE"):
        reply = site.web(code).post("place-order", **order)
        assert (reply.status, reply.json["sender"]) == (403, code)
    site.operator.accept("place-order", **order)
    cancel = site.web("EMBER").post("cancel-order", order_id=order["order_id"])
    assert cancel.json["code"] == "no-such-order"


def test_an_outbox_is_its_owners_and_the_overseers(site):
    own = site.web("LINDEN").messages("/api/outbox", type="Order,Trade,StandingOffer", day=OPEN)
    assert {message["participant"] for message in own} == {"LINDEN"}
    statuses = {
        role: site.web(code).call("GET", "/api/outbox", of="LINDEN").status
        for role, code in HOLDERS.items()
    }
    assert {role for role, status in statuses.items() if status == 200} == OVERSEERS
    assert site.web("EMBER").call("GET", "/api/stream", topics="outbox.LINDEN").status == 400
    assert site.web("EMBER").call("GET", "/api/stream", topics="clock,trades").status == 403


def test_an_invoice_is_its_parties_and_adds_up_from_its_trades(site):
    path = "/api/invoices/EMBER-000001"
    readers = [
        code
        for code in (*HOLDERS.values(), "LINDEN")
        if site.web(code).call("GET", path).status == 200
    ]
    assert readers == ["EMBER", "MARKET-OPERATOR", "AGENCY"]
    assert site.web("LINDEN").get("/api/invoices") == []
    items = site.web("EMBER").get(path)["items"]
    assert sum(Decimal(item["amount"]) for item in items) * 100 == site.invoice.net_cents > 0
    assert site.web("EMBER").call("GET", path, format="pdf").content.startswith(b"%PDF")


def test_a_token_is_good_for_its_own_holder_only(site):
    proof = site.credentials("EMBER")["token"].partition(".")[2]
    for token in (f"LINDEN.{proof}", f"MARKET-OPERATOR.{proof}", "EMBER.", "EMBER.é"):
        reply = site.public.call("GET", "/api/me", headers={"Authorization": f"Bearer {token}"})
        assert (reply.status, reply.json["code"]) == (401, "bad-token")


def test_the_asyncapi_document_has_every_topic_with_its_avro_schemas(site):
    document = site.public.get("/asyncapi.json")
    addresses = {channel["address"] for channel in document["channels"].values()}
    own = {"wattbus.inbox.{participant}", "wattbus.outbox.{participant}"}
    assert addresses == own | {f"wattbus.{topic.name}" for topic in RESULTS}
    for path in re.findall(r'"\$ref": "#/([^"]+)"', json.dumps(document)):
        place = document
        for step in path.split("/"):
            place = place[step]
    served = site.public.get("/registry/subjects/wattbus.Trade/versions/latest/schema")
    assert document["components"]["messages"]["Trade"]["payload"]["schema"] == served


def test_a_participant_consults_its_own_entry_and_a_distributor_what_lies_in_its_grid(site):
    own = site.web("STEPPE").get("/api/register")
    codes = [own["party"]["code"], *(each["code"] for each in own["units"] + own["points"])]
    assert codes == ["GREENPOOL", "STEPPE-1", "STEPPE-1"]
    assert site.web("STEPPE").call("GET", "/api/register", of="LINDEN").status == 403
    seen = [site.web("TOWNWIRE").get("/api/register", of=code) for code in ("STEPPE", "LINDEN")]
    assert [(each["units"], len(each["points"])) for each in seen] == [([], 0), ([], 1)]
