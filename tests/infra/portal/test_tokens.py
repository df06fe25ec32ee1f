"""Personal tokens, and the command line in people's units, on a running market."""

import json

from tests.command import wattbus
from tests.infra.portal.site import OPEN
from tests.infra.portal.web import Web


def run(site, token, words):
    return wattbus(*words.split(), url=site.url, token=token)


def test_a_person_trades_under_a_name_until_the_company_revokes_the_token(site):
    company = site.join("PEOPLE")
    token = run(site, company.token, "token issue night --trading --days 1").stdout.strip()
    order = f"submit place-order order_id=n day={OPEN} interval=6 side=buy price=1.25 power=0.5"
    assert run(site, token, f"{order} expires=2025-10-02T23:00").stdout == "accepted\n"
    [placed] = company.messages("/api/outbox", type="Order")
    assert (placed["price_cents"], placed["open_kw"]) == (125, 500)
    assert placed["expires_ms"] == 1_759_435_200_000  # 20:00Z
    [signed] = company.messages("/api/outbox", type="Signature")
    assert (signed["person"], json.loads(signed["content"])["order_id"]) == ("night", "n")

    person = Web(site.url, token)
    assert person.call("GET", "/api/tokens/night").status == 403
    with person.stream("outbox") as events:
        company.accept("revoke-token", person="night")
        list(events)  # The stream ends.
    assert person.call("GET", "/api/me").status == 401
    assert [each["status"] for each in company.get("/api/tokens")] == ["revoked"]
    company.accept("cancel-orders")


def test_a_reader_sends_nothing_and_a_renewal_replaces_every_token_of_the_company(site):
    company = site.join("READERS")
    company.accept("issue-token", person="risk", rights="read_only", expires_ms=1_770_000_000_000)
    reader = Web(site.url, company.get("/api/tokens/risk")["token"])
    assert reader.get("/api/me")["rights"] == "read_only"
    assert reader.get("/api/forms") == []
    assert reader.get("/api/snapshot")["snapshot"]["participant"] == "READERS"
    assert reader.post("place-order", **site.order("buy", 6, 1)).json["code"] == "read-only"
    assert reader.call("POST", "/api/files/schedule-document", "<a/>").status == 403
    site.operator.accept("set-access", holder="READERS")
    assert reader.call("GET", "/api/me").status == 401


def test_an_operators_person_fetches_nobodys_credentials(site):
    site.operator.accept(
        "issue-token", person="aide", rights="trading", expires_ms=1_770_000_000_000
    )
    aide = Web(site.url, site.operator.get("/api/tokens/aide")["token"])
    assert aide.call("GET", "/api/credentials/MARKET-OPERATOR").status == 403


def test_the_command_says_a_shortfall_aloud(site):
    need = "submit balancing-need direction=up product=RR power=5000 trial=true"
    period = f"start={OPEN}T18:00 end={OPEN}T19:00"
    done = run(site, site.credentials("HIGHLINE")["token"], f"{need} {period}")
    assert "nothing was ordered" in done.stdout
    assert f"MW in interval 19 of {OPEN}" in done.stdout.partition("SHORTFALL")[2]
