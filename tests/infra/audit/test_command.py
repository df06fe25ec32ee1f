import json
from pathlib import Path

import fastavro
import pytest

from streams.catalogue.exchange import TRADES
from streams.codec import decode, encode
from tests.command import wattbus
from tests.fixtures import stored_market
from tests.fixtures.stored_market import STAGES, go_on, play, stop_and_back_up
from tests.infra.audit.books import plus

STORED = sorted(Path(stored_market.__file__).parent.glob("*.backup"))


def copy_with(change, topic, folder):
    """A stored backup in which the first record of a topic is changed."""
    with STORED[-1].open("rb") as file:
        reader = fastavro.reader(file)
        rows, schema = list(reader), reader.writer_schema
    row = next(row for row in rows if row["topic"] == topic)
    row["value"] = change(row["value"])
    with (path := folder / "changed.backup").open("wb") as file:
        fastavro.writer(file, schema, rows, metadata={"wattbus.backup": "1"})
    return path


def a_cent_more(value):
    return encode(plus(decode(value), "lines.0.value_cents"))


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.stem)
def test_a_market_stored_by_a_release_passes(path):
    done = wattbus("audit", path)
    assert (done.returncode, done.stdout.endswith("found no violation.\n")) == (0, True)


def test_a_copy_with_one_cent_changed_fails_and_names_the_records(tmp_path):
    """A bought 1 MWh from B at 100 lei."""
    done = wattbus("audit", copy_with(a_cent_more, "notes", tmp_path))
    assert done.returncode == 3
    assert "has -9999 cents of intraday_purchases" in done.stdout
    assert "trades give -10000" in done.stdout
    assert "    notes/0@0 DailyNote 2025-07-31/intraday/A\n    trades/" in done.stdout


@pytest.mark.parametrize(("since", "status"), [("2025-07-31", 3), ("2025-08-01", 0)])
def test_earlier_days_can_be_left_out(tmp_path, since, status):
    done = wattbus("audit", copy_with(a_cent_more, "notes", tmp_path), "--since", since, "--json")
    assert (done.returncode, json.loads(done.stdout)["passed"]) == (status, not status)


def test_a_result_that_cannot_be_read_is_a_violation(tmp_path):
    done = wattbus("audit", copy_with(lambda value: value[:12], "notes", tmp_path))
    assert done.returncode == 3
    assert done.stdout.startswith("readable: notes/0@0 cannot be read")


def test_a_file_that_is_no_backup_is_an_error_and_no_violation(tmp_path):
    (path := tmp_path / "cut").write_bytes(STORED[-1].read_bytes()[:-25])
    done = wattbus("audit", path)
    assert (done.returncode, "not a whole wattbus backup" in done.stderr) == (2, True)


def test_a_running_market_and_its_backup_pass_until_a_trade_is_forged(on_bus, kafka, tmp_path):
    scene, market = on_bus(*STAGES)
    play(scene)
    go_on(scene)
    running = wattbus("audit", "--kafka", kafka, "--json", prefix=market.bus.prefix)
    assert running.returncode == 0, running.stdout + running.stderr
    stop_and_back_up(market, tmp_path / "backup")
    stored = json.loads(wattbus("audit", tmp_path / "backup", "--json").stdout)
    assert stored["passed"]
    assert stored["records"] >= json.loads(running.stdout)["records"] > 200
    scene.market.publish("intraday", [scene.read(TRADES)[0].but(trade_id="forged")])
    done = wattbus("audit", "--kafka", kafka, prefix=market.bus.prefix)
    assert (done.returncode, done.stdout.startswith("two-sides: ")) == (3, True)
