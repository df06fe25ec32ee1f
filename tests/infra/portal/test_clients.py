"""The commands of daily work and the example clients, as processes."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from confluent_kafka import Producer
from confluent_kafka.schema_registry import (
    SchemaRegistryClient,
    record_subject_name_strategy,
    topic_record_subject_name_strategy,
)
from confluent_kafka.schema_registry.avro import AvroSerializer
from confluent_kafka.serialization import MessageField, SerializationContext

from infra.invented import invented_eic
from schemas.messages.base import Tick
from schemas.messages.charges import StatementLine
from schemas.messages.scheduling import ScheduleDocument
from schemas.messages.settlement import Statement
from streams.codec import decode, encode
from tests.command import wattbus
from tests.infra.portal.site import NEXT, TRADED
from tests.infra.portal.web import Web, take
from tests.services.settlement.test_notes import stored_run

EXAMPLES = Path(__file__).parents[3] / "examples"


def example(name, *arguments):
    command = [sys.executable, "-I", EXAMPLES / name, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=90)


@pytest.fixture
def run(site):
    def as_holder(code, *arguments):
        if code is None:
            return wattbus(*arguments, data=site.market.settings.data)
        return wattbus(*arguments, url=site.url, token=site.credentials(code)["token"])

    return as_holder


def test_a_new_participant_is_connected_with_stock_serializers(site, run, tmp_path):
    access = tmp_path / "alpha.json"
    company = ("--name", "Alpha", "--eic", invented_eic("X", "ALPHA"), "--role", "trader")
    assert run(None, "register", "ALPHA", *company, "--out", access).returncode == 0
    assert access.stat().st_mode & 0o777 == 0o600
    offer = ("publish_offer.py", access, NEXT, "buy", "1450.50", 25, "--intervals", 9)

    assert "ANRE 283/2020, point 149" in example(*offer).stderr
    guarantee = ("market=day_ahead", "amount_cents=100000000", "--for", "ALPHA")
    assert run(None, "submit", "post-guarantee", *guarantee).stdout == "accepted\n"
    assert example(*offer).stdout == "accepted\n"

    [listed] = json.loads(run("ALPHA", "orders", "--json").stdout)["day_ahead"]
    assert (listed["interval"], listed["price"], listed["quantity"]) == (9, "1450.50", "25.000")
    assert run(None, "revoke", "ALPHA").returncode == 0
    assert "revoked" in run("ALPHA", "orders").stderr


def test_the_transmission_operator_states_needs_by_command_and_by_kafka(site, run, tmp_path):
    done = run("HIGHLINE", "need", "up", "2.5", "--start", "2025-10-02T20:00+03:00", "--json")
    assert done.returncode == 0, done.stderr
    assert [row["selected"] for row in json.loads(done.stdout)["intervals"]] == ["2.500"]

    (access := tmp_path / "tso.json").write_text(json.dumps(site.credentials("HIGHLINE")))
    done = example("control_system.py", access, "up", 4, "2025-10-02T20:15+03:00")
    *activations, result = map(json.loads, done.stdout.splitlines())
    assert (sum(each["power_kw"] for each in activations), result["event"]) == (4000, "NeedResult")


def test_the_price_feed_needs_no_credentials(site):
    [prices] = site.public.messages("/api/topics/day-ahead.prices", limit=1)
    line = example("watch_prices.py", site.url, "--history", "--count", 1).stdout
    assert [round(float(word) * 100) for word in line.split()[3:]] == prices["price_cents"]


def test_a_file_is_taken_whole_or_not_at_all(site, run, tmp_path):
    web, path = site.join("UPLOADER"), tmp_path / "oferte.csv"
    rows = ["Oferte;;;;", "Ziua;Sens;Interval;Preț;Cantitate", "04.10.2025;cumpărare;1;900,50;2,5"]
    path.write_text("\n".join([*rows, "04.10.2025;vânzare;2;10001;1"]), encoding="utf-16")

    done = run("UPLOADER", "submit", "day-ahead-offers", path)
    assert done.returncode == 2
    assert done.stderr.startswith("nothing of oferte.csv was taken\noferte.csv, line 4: ")
    assert web.messages("/api/outbox", type="StandingOffer") == []

    path.write_text("\n".join([*rows, "04.10.2025;vânzare;2;1000;1"]), encoding="utf-16")
    assert run("UPLOADER", "submit", "day-ahead-offers", path).returncode == 0
    offers = web.messages("/api/outbox", type="StandingOffer")
    assert [(o["side"], o["steps"][0]["price_cents"]) for o in offers] == [
        ("buy", 90050),
        ("sell", 100000),
    ]


def test_readings_of_several_days_are_all_tried_before_any_is_taken(site):
    def upload(energy, second_row):
        rows = f"point,day,interval,energy\nORCHARD-LOAD,{TRADED},1,{energy}\n{second_row}"
        return site.web("TOWNWIRE").call("POST", "/api/files/readings", rows, name="r.csv")

    with site.web("ORCHARD").stream("outbox") as events:
        [error] = upload(-7, "ORCHARD-LOAD,2025-10-02,24,-1").json["errors"]
        assert error.startswith("r.csv, line 3: interval 24 of 2025-10-02 ends only at")
        assert upload(-8, "ORCHARD-LOAD,2025-10-02,1,-9").json["parts"] == 2
        stored = {event["data"]["energy_wh"][0] for event in take(events, 2, "PointSeries")}
    assert stored == {-8_000_000, -9_000_000}


def test_health_names_a_stopped_service_and_what_waits_for_it(site, run):
    site.market.supervisor.processes["bilateral"].kill()
    try:
        site.join("WAITER")
        done = run(None, "health", "--json")
    finally:
        site.market.supervisor.start(["bilateral"])
    services = json.loads(done.stdout)["services"]
    [stopped] = [each for each in services if each["state"] != "running"]
    assert (done.returncode, stopped["service"], stopped["lag"] > 0) == (1, "bilateral", True)


@pytest.mark.parametrize(
    ("words", "meant"),
    [("submit place-ordr", "place-order"), ("show intraday.price", "intraday.prices")],
)
def test_a_mistyped_name_gets_a_suggestion(run, words, meant):
    done = run("HIGHLINE", *words.split())
    assert (done.returncode, done.stderr.endswith(f"Did you mean {meant}?\n")) == (2, True)


def test_a_filter_that_no_message_could_match_is_refused(run):
    done = run("HIGHLINE", "show", "outbox", "type=Order", "status=opn")
    assert (done.returncode, "value 'opn': expected" in done.stderr) == (2, True)


def test_a_run_of_an_unfinished_month_is_refused_with_the_reason(run):
    done = run("HIGHLINE", "start-run", "--month", "2025-10")
    assert (done.returncode, "2025-10 ends only at" in done.stderr) == (2, True)


def test_a_party_gets_its_own_notes_and_explanations_with_its_token(site, run, tmp_path):
    with site.market.client() as client:
        client.publish("settlement", stored_run())
    party, path = site.join("A"), "/api/settlement-notes/2025-06"
    with site.operator.stream("settlement.runs", **{"from": "start"}) as events:
        take(events, 1, "SettlementRun")
    done = run("A", "notes", "--month", "2025-06", "--annex", 8, "--out", tmp_path / "8.csv")
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "8.csv").read_text().endswith(",-1400.00,-15450.00\n")
    said = run("A", "explain", "A", "--at", "2025-06-01T00:15+02:00").stdout
    assert "-1400.00 = 14.000 MWh" in said
    asked = ({"of": "B"}, {"annex": 9}, {"annex": 17}, {"format": "csv"}, {})
    assert [party.call("GET", path, **each).status for each in asked] == [403, 404, 400, 400, 200]
    assert party.call("GET", "/api/explanations", of="B").status == 403
    assert site.web("HIGHLINE").call("GET", path, annex=9).status == 200


def test_a_party_compares_two_runs_with_its_token(site, run):
    party = site.join("TWICE")
    first, second = (
        Statement(
            participant="TWICE",
            month="2025-05",
            run=number,
            issued_ms=1_751_400_000_000,
            basis="measured",
            invoiced=False,
            lines=(StatementLine(charge="deficit", energy_wh=-1_000_000, amount_cents=amount),),
            imbalance_wh=(),
            imbalance_cents=(),
        )
        for number, amount in ((1, -1000), (2, -1250))
    )
    with site.market.client() as client:
        client.publish("settlement", [first, second])
    with party.stream("outbox", **{"from": "start"}) as events:
        take(events, 2, "Statement")
    done = run("TWICE", "compare", "TWICE", "--month", "2025-05", "--json")
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["difference"] == "-2.50"
    assert run("EMBER", "compare", "TWICE", "--month", "2025-05").returncode == 2


def test_show_prints_what_the_callers_role_may_read(run):
    lines = run("EMBER", "show", "outbox", "type=Trade", "side=sell").stdout.splitlines()
    assert {(t["participant"], t["side"]) for t in map(json.loads, lines)} == {("EMBER", "sell")}
    assert "not participant" in run("EMBER", "show", "trades").stderr


def test_a_preview_shows_what_was_understood_and_submits_nothing(site, run, tmp_path):
    web, path = site.join("LOOKER"), tmp_path / "bids.csv"
    path.write_text("Date,Hour,Price,Volume (kW),Desk\n2025-10-04,1,900,2500,x\n2025-10-04,2,,,x")
    shown = run("LOOKER", "submit", "day-ahead-offers", path, "side=buy", "--dry-run").stdout
    for words in ("2.500 MWh  intervals 1 of 60", "not read: Desk", "no quantity: line 3"):
        assert words in shown
    assert web.messages("/api/outbox", type="Answer") == []

    route = "/api/files/day-ahead-offers"
    refused = web.call("POST", route, path.read_bytes()).json
    assert ("no column side" in refused["reason"], refused["unread_columns"]) == (True, ["Desk"])
    assert web.call("POST", route, path.read_bytes(), side="buy", dry_run=1).status == 400
    done = run("LOOKER", "submit", "day-ahead-offers", path, "side=buy")
    assert (done.stdout, "Columns not read: Desk" in done.stderr) == ("accepted\n", True)


def test_registration_and_export_name_the_details_that_invoices_lack(site, run, tmp_path):
    company = "BETA", "--name", "Beta", "--eic", invented_eic("X", "BETA"), "--role", "trader"
    office = "--street", "Str. Mare 1", "--city", "Orhei", "--country", "md", "--tax-id", "0600001"
    said = run(None, "register", *company, *office).stderr
    assert "BETA has no registration_number, iban, which its invoices need" in said
    said = run("EMBER", "invoice", site.invoice.number, "--out", tmp_path / "i.xml").stderr
    assert "EMBER had no postal_address, tax_id, registration_number, iban" in said


@pytest.mark.parametrize(
    "strategy", [record_subject_name_strategy, topic_record_subject_name_strategy]
)
def test_a_serializer_finds_the_latest_schema_by_either_strategy(site, strategy):
    registry = SchemaRegistryClient({"url": f"{site.url}/registry"})
    schema = registry.get_latest_version("wattbus.Tick").schema
    latest = {"auto.register.schemas": False, "use.latest.version": True}
    serialize = AvroSerializer(registry, schema, conf=latest | {"subject.name.strategy": strategy})
    place = SerializationContext("wattbus.inbox.A-B", MessageField.VALUE)
    assert decode(serialize({"at_ms": 5}, place)) == Tick(at_ms=5)
    assert registry.get_compatibility("wattbus.Tick") == "BACKWARD_TRANSITIVE"


def test_apicurios_serializer_finds_a_schemas_id_and_its_deserializer_the_schema(site):
    api, framed = "/registry/apis/registry/v3", encode(Tick(at_ms=5))
    schema_id = int.from_bytes(framed[1:5])
    schema = site.public.get(f"{api}/ids/contentIds/{schema_id}")
    assert site.public.get(f"{api}/ids/contentIds/{schema_id}/references") == []

    def search(schema):
        return site.public.call("POST", f"{api}/search/versions", json.dumps(schema))

    assert [each["contentId"] for each in search(schema).json["versions"]] == [schema_id]
    assert (schema["name"], search(schema | {"name": "Other"}).status) == ("Tick", 404)


@pytest.mark.parametrize(
    ("method", "path", "token", "code"),
    [
        ("GET", "subjects/wattbus.inbox.A-value/versions/latest", "", 40401),
        ("GET", "no-such-route", "", 404),
        ("DELETE", "subjects/wattbus.Tick", "", 405),
        ("GET", "subjects", "wrong", 401),
    ],
)
def test_every_failure_of_the_registry_has_confluents_body(site, method, path, token, code):
    body = Web(site.url, token).call(method, f"/registry/{path}").json
    assert (body["error_code"], bool(body["message"])) == (code, True)


def test_the_credentials_let_a_client_send_the_largest_submission(site):
    site.join("LARGE")
    access, outcomes = site.credentials("LARGE"), []
    producer = Producer(access["kafka"] | {"on_delivery": lambda error, _: outcomes.append(error)})
    document = ScheduleDocument(submission_id="large", content=b"x" * 3_999_000)
    producer.produce(access["inbox"], encode(document))
    producer.flush(60)
    assert outcomes == [None]
    assert access["kafka"]["sasl.password"] in access["kafka_java"]["sasl.jaas.config"]
