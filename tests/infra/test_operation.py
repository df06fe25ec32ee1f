"""`wattbus up`, `run` and `provision`, as processes."""

import time

import psutil
import pytest
from confluent_kafka.admin import AlterConfigOpType, ConfigEntry, ConfigResource

from infra.provisioning import TOPICS, provision, remove_topics
from schemas.messages.base import SetClock, Tick
from schemas.messages.registry import RegisterParticipant
from streams.bus import Bus
from streams.catalogue.exchange import TRADES
from streams.catalogue.gateway import CLOCK
from streams.catalogue.registry import REGISTER
from tests.command import wattbus
from tests.infra.up import only, started


@pytest.mark.bus
def test_up_runs_on_the_real_clock_leaves_no_process_and_resumes(tmp_path):
    with started(tmp_path, "up", *only("gateway", "registry")) as (process, said, scene):
        assert "only examples" in said
        address = scene.market.bus.address
        assert abs(scene.read(CLOCK, Tick)[-1].at_ms / 1000 - time.time()) < 300
        scene.refuse("real-clock", SetClock, to_ms=2 * 10**12)
        scene.join("A", guarantee=0)
        children = psutil.Process(process.pid).children(recursive=True)
        next(
            child
            for child in children
            if "registry" in child.cmdline()[:5] and "python" in child.name()
        ).kill()
        scene.join("B", guarantee=0)
        children += psutil.Process(process.pid).children(recursive=True)
    assert process.returncode == 0
    assert [c for c in psutil.wait_procs(children, timeout=10)[1] if c.status() != "zombie"] == []

    with started(tmp_path, "up", *only("gateway")) as (_, _, scene):
        assert scene.market.bus.address == address
        with started(tmp_path, "run", "registry") as (alone, _, _):
            first, second = scene.read(REGISTER)
            assert (first.code, second.code) == ("A", "B")
            twin = first.versions[0].but(code="C")
            scene.refuse("eic-in-use", RegisterParticipant, submission_id="new", version=twin)
        assert alone.returncode == 0

    refused = wattbus("up", "--data", tmp_path, "--rules", "romania")
    assert (refused.returncode, "zone is MD, not RO" in refused.stderr) == (2, True)


def test_provisioning_again_creates_nothing_and_mends_settings(kafka):
    bus = Bus(kafka, "provisioned")
    assert len(provision(bus)) == len(TOPICS)
    lapse = ConfigEntry("retention.ms", "1000", incremental_operation=AlterConfigOpType.SET)
    trades = ConfigResource("topic", bus.name(TRADES), incremental_configs=[lapse])
    bus.admin.incremental_alter_configs([trades])[trades].result()

    assert provision(bus) == []

    time.sleep(0.5)  # The broker hears of a change a moment after the controller accepts it.
    assert bus.admin.describe_configs([trades])[trades].result()["retention.ms"].value == "-1"
    remove_topics(bus)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["run", "dayahead"], "expected one of the services"),
        (["run", "gateway"], "--kafka or WATTBUS_KAFKA"),
        (["up", "--kafka", "nowhere"], "expected host:port"),
        (["up", "--rules", "atlantis"], "expected the rules moldova"),
    ],
)
def test_a_wrong_option_is_named(arguments, words):
    done = wattbus(*arguments)
    assert (done.returncode, words in done.stderr, "Traceback" in done.stderr) == (2, True, False)
