import json
import os
import socket
import time
from urllib.error import HTTPError
from urllib.request import urlopen

import pytest
from prometheus_client import write_to_textfile
from prometheus_client.parser import text_string_to_metric_families

from infra.metrics import Metrics
from infra.monitoring import ServiceFiles, monitoring
from infra.settings import Settings
from infra.supervisor import Supervisor
from schemas.messages.intraday import CancelOrder
from schemas.timetable import next_gates
from tests.scene import Scene, rules


@pytest.fixture
def port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def get(port, path):
    try:
        with urlopen(f"http://127.0.0.1:{port}{path}") as reply:
            return reply.status, reply.read().decode()
    except HTTPError as error:
        return error.code, error.read().decode()


def test_a_starting_service_is_healthy_but_not_ready_and_a_stuck_one_neither(tmp_path, port):
    with monitoring("127.0.0.1", port, ServiceFiles(tmp_path, ["intraday"])):
        assert (get(port, "/health")[0], get(port, "/ready")) == (
            200,
            (503, "waiting for intraday\n"),
        )
        (tmp_path / "intraday.ready").touch()
        assert get(port, "/ready")[0] == 200
        os.utime(tmp_path / "intraday.ready", (0, 0))
        assert (get(port, "/health")[0], get(port, "/ready")[0]) == (503, 503)


def test_health_names_a_service_that_cannot_start_and_one_with_parked_messages(tmp_path, port):
    (tmp_path / "estimator.failed").touch()
    metrics = Metrics("invoicing", rules())
    metrics.troubled(parked=2, clock_held=False)
    write_to_textfile(str(tmp_path / "invoicing.ready"), metrics._registry)
    with monitoring("127.0.0.1", port, ServiceFiles(tmp_path, ["estimator", "invoicing"])):
        expected = "estimator cannot start\ninvoicing has parked messages\n"
        assert get(port, "/health") == (503, expected)


def test_the_next_gates():
    scene = Scene()
    gates = next_gates(scene.instant("2025-06-16 10:00"), scene.rulebook)
    expected = {
        "bilateral": "17 10:00",
        "balancing": "16 17:00",
        "intraday": "16 10:30",
        "notifications": "16 11:00",
    }
    assert {name: gates[name] for name in expected} == {
        name: scene.instant(f"2025-06-{when}") for name, when in expected.items()
    }


def test_a_submission_shows_in_the_metrics_and_can_be_followed_through_the_logs(
    on_bus, tmp_path, port
):
    scene, market = on_bus()
    market.supervisor.stop("gateway")
    names = ["gateway", "intraday"]
    settings = Settings(kafka=market.bus.address, prefix=market.bus.prefix, clock="simulated")
    wanted = {
        ("wattbus_answers_total", "no-such-order", "intraday"): 1,
        ("wattbus_next_gate_seconds", "balancing"): 3600,
        ("wattbus_lag_records", "intraday"): 0,
        ("wattbus_up", "gateway"): 1,
    }
    with (
        Supervisor(settings, tmp_path) as supervisor,
        monitoring("127.0.0.1", port, ServiceFiles(tmp_path, names)),
    ):
        supervisor.start(names)
        scene.at("2025-06-16 16:00").join("A", guarantee=0)
        scene.refuse("no-such-order", CancelOrder, "A", submission_id="lost", order_id="x")
        for _ in range(300):
            families = text_string_to_metric_families(get(port, "/metrics")[1])
            samples = {(s.name, *s.labels.values()): s.value for f in families for s in f.samples}
            if wanted.items() <= samples.items():
                break
            time.sleep(0.1)
    assert wanted.items() <= samples.items()
    assert samples["wattbus_delay_seconds_count", "intraday"] > 0
    assert [process.returncode for process in supervisor.processes.values()] == [0, 0]
    lines = [
        json.loads(line)
        for name in names
        for line in (tmp_path / f"{name}.log").read_text().splitlines()
    ]
    assert [(e["service"], e["message"]) for e in lines if e.get("submission") == "A/lost"] == [
        ("gateway", "passed on"),
        ("intraday", "answered"),
    ]
