"""Who holds access, TLS, and an external schema registry."""

import json
import subprocess
import threading
from datetime import date
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from confluent_kafka import KafkaException
from confluent_kafka.admin import AdminClient

from infra.access.holders import holders
from infra.invented import registration
from infra.market import trial_market
from infra.portal.limits import STREAMS_A_CALLER, Limiter
from infra.portal.refusal import RefusalError
from infra.settings import Settings
from schemas.avro import published
from schemas.messages.access import AccessGrant, SetAccess
from schemas.messages.registry import ParticipantEntry, Role
from streams.catalogue.registry import GRANTS
from tests.command import wattbus
from tests.infra.portal.site import Site
from tests.scene import LONG_AGO, Scene, rules


def test_one_who_leaves_loses_access_until_it_is_let_in_again():
    scene = Scene()
    version = registration("A", LONG_AGO, Role.TRADER).version.but(valid_to=date(2025, 6, 17))
    entries = [ParticipantEntry(code="A", versions=(version,))]

    def has_access(at, renewed=None):
        grant = {"holder": "A", "serial": "1", "revoked": False, "regulator": False}
        grants = [AccessGrant(decided_ms=scene.instant(renewed), **grant)] if renewed else []
        return "A" in holders(entries, grants, scene.rulebook, scene.instant(at))

    assert has_access("2025-06-17 23:59")
    assert not has_access("2025-06-18 00:00")
    assert not has_access("2025-06-19 12:00", renewed="2025-06-17 12:00")
    assert has_access("2025-06-19 12:00", renewed="2025-06-18 12:00")


def test_a_participant_is_never_made_a_regulator_nor_the_operator_locked_out():
    scene = Scene().at("2025-06-16 09:00").join("A")
    scene.refuse("wrong-role", SetAccess, holder="A", regulator=True)
    scene.refuse("not-registered", SetAccess, holder="B")
    scene.refuse("reserved-code", SetAccess, holder="MARKET-OPERATOR", revoked=True)
    assert scene.read(GRANTS) == []


def test_streams_past_the_limit_are_refused_until_one_ends():
    limiter = Limiter()
    held = [limiter.stream("A") for _ in range(STREAMS_A_CALLER)]
    for stream in held:
        stream.__enter__()
    with pytest.raises(RefusalError), limiter.stream("A"):
        pass
    held[0].__exit__(None, None, None)
    with limiter.stream("A"), limiter.stream("B"):
        pass


def test_the_market_is_not_opened_to_a_network_without_tls(tmp_path):
    done = wattbus("up", "--data", tmp_path, "--host", "market.invalid")
    assert (done.returncode, "give --tls-cert and --tls-key" in done.stderr) == (2, True)


@pytest.mark.bus
def test_tls_covers_the_broker_the_services_and_the_portal(tmp_path):
    cert, key = tmp_path / "cert.pem", tmp_path / "key.pem"
    make = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test"
    make += " -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*make.split(), "-keyout", key, "-out", cert], check=True, capture_output=True)
    settings = Settings(tls_cert=cert, tls_key=key, ca=cert)
    with trial_market(settings, rules(), ["gateway", "registry", "estimator", "portal"]) as market:
        site = Site(market)
        site.operator.accept("set-clock", to_ms=1759464000000)
        assert (site.url[:8], site.join("A").get("/api/me")["code"]) == ("https://", "A")
        config = site.credentials("A")["kafka"]
        trusting = AdminClient(config | {"ssl.ca.location": str(cert)})
        assert "wattbus.inbox.A" in trusting.list_topics(timeout=20).topics
        with pytest.raises(KafkaException):
            AdminClient(config).list_topics(timeout=1)


class ImportingRegistry(BaseHTTPRequestHandler):
    """The part of Confluent's API that an import uses: an id is the caller's only in that mode."""

    def answer(self):
        body = json.loads(self.rfile.read(int(self.headers.get("Content-Length", 0))) or "0")
        _, kind, subject, *_ = [*self.path.partition("?")[0].split("/"), ""]
        modes, ids = self.server.modes, self.server.ids
        if kind == "mode":
            modes[subject], reply = body["mode"], body
        elif body:
            ids.setdefault(subject, []).append(body["id"] if modes.get(subject) == "IMPORT" else 1)
            reply = {"id": ids[subject][-1]}
        else:
            reply = list(range(1, len(ids[subject]) + 1)) if subject else list(ids)
        self.send_response(200)
        self.end_headers()
        self.wfile.write(json.dumps(reply).encode())

    do_GET = do_PUT = do_POST = answer  # noqa: N815

    def log_message(self, *_):
        pass


def test_an_external_registry_gets_every_schema_once_under_its_own_id():
    with HTTPServer(("127.0.0.1", 0), ImportingRegistry) as server:
        server.modes, server.ids = {}, {}
        threading.Thread(target=server.serve_forever, daemon=True).start()
        for _ in range(2):
            assert (
                wattbus("export-schemas", f"http://127.0.0.1:{server.server_port}").returncode == 0
            )
        server.shutdown()
    assert server.ids == {
        f"wattbus.{name}": [each["schemaId"] for each in versions]
        for name, versions in published().items()
    }
