"""`wattbus sandbox` on Kafka."""

import json

import pytest

from tests.command import wattbus
from tests.infra.portal.web import Web


def web(sandbox, code):
    return Web(sandbox.url, json.loads(sandbox.credentials(code).read_text())["token"])


def test_it_prints_its_address_first(sandbox):
    assert sandbox.url in sandbox.said.splitlines()[0]
    assert "live at 2025-06-29 09:" in sandbox.said
    assert "rdkafka" not in sandbox.said


@pytest.mark.parametrize(
    ("code", "role"),
    [
        ("NEWCOMER", "participant"),
        ("MARKET-OPERATOR", "market_operator"),
        ("HIGHLINE", "transmission_operator"),
        ("TOWNWIRE", "distribution_operator"),
        ("REGULATOR", "regulator"),
    ],
)
def test_each_role_has_credentials_and_only_overseers_see_alerts(sandbox, code, role):
    assert web(sandbox, code).get("/api/me")["role"] == role
    assert sandbox.credentials(code).stat().st_mode & 0o077 == 0
    done = wattbus("show", "watch.alerts", url=sandbox.url, token=web(sandbox, code).token)
    assert (done.returncode == 0) == (role in ("market_operator", "regulator")), done.stderr


def test_an_event_reaches_the_market(sandbox):
    for event, is_halted in (("halt", True), ("resume", False)):
        assert sandbox.steer("event", event).returncode == 0
        assert web(sandbox, "NEWCOMER").get("/api/snapshot")["snapshot"]["halted"] == is_halted


@pytest.mark.parametrize(
    ("words", "problem"),
    [
        ([], "already running"),
        (["--seed", "5"], "seed is 1, not 5"),
        (["--speed", "nan"], "--speed, value nan"),
        (["forward", "2025-06-16T12:00"], "expected a time after 2025-07-01"),
        (["event", "outage", "--plant", "EMBER-1"], "expected one of the plants HEARTH-1"),
    ],
)
def test_bad_input_is_named(sandbox, words, problem):
    done = sandbox.steer(*words)
    assert (done.returncode, problem in done.stderr) == (2, True), done.stderr


def test_it_leaves_a_real_markets_folder_alone(tmp_path):
    (tmp_path / "market.json").write_text("{}")
    for words, problem in (([], "no sandbox;"), (["event", "halt"], "no sandbox is running")):
        done = wattbus("sandbox", "--data", tmp_path, *words)
        assert (done.returncode, problem in done.stderr) == (2, True), done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["market.json"]
