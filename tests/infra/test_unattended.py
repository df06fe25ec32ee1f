"""The watchdog, the disk's watch and the logs' rotation. The drills try them on a market."""

import os

import pytest

from infra import _disk, logs
from infra._disk import DiskWatch
from infra._watchdog import Watchdog
from schemas.errors import OperationError

GB = 10**9


def seconds_until_replaced(monkeypatch, sign, cpu_share, *, beats=False, step=0.5):
    clock = [0.0]
    monkeypatch.setattr("time.monotonic", lambda: clock[0])
    monkeypatch.setattr(Watchdog, "_cpu_seconds", lambda _: clock[0] * cpu_share)
    watchdog = Watchdog(1, sign)
    while not watchdog.verdict():
        if (now := clock[0] + step) > 3600:
            return None
        clock[0] = now
        if beats:
            os.utime(sign, (now, now))
    return clock[0]


@pytest.mark.parametrize(
    ("cpu_share", "beats", "expected"),
    [(0, False, 20.5), (0.02, False, 20.5), (1, False, 1800.5), (0, True, None)],
    ids=["stopped", "deadlocked", "busy", "idle"],
)
def test_a_frozen_service_goes_soon_and_a_busy_one_late(
    monkeypatch, tmp_path, cpu_share, beats, expected
):
    (sign := tmp_path / "stage.ready").touch()
    assert seconds_until_replaced(monkeypatch, sign, cpu_share, beats=beats) == expected


def test_a_service_that_starts_may_wait_longer_and_work_for_as_long_as_it_needs(
    monkeypatch, tmp_path
):
    assert seconds_until_replaced(monkeypatch, tmp_path / "absent", 0) == 150.5
    assert seconds_until_replaced(monkeypatch, tmp_path / "absent", 0.5) is None


def test_a_watcher_that_was_itself_held_up_blames_nobody_at_once(monkeypatch):
    assert seconds_until_replaced(monkeypatch, None, 0, step=300) == 11 * 300


@pytest.mark.parametrize(
    ("total", "warns_below", "stops_below"),
    [(1000 * GB, 2 * GB, GB // 4), (GB, GB // 10, 3 * 10**7)],
)
def test_a_filling_disk_warns_once_and_then_stops_the_market(
    monkeypatch, tmp_path, total, warns_below, stops_below
):
    said = []
    watch = DiskWatch(tmp_path / "not" / "made" / "yet", said.append)

    def check(free):
        monkeypatch.setattr(_disk.shutil, "disk_usage", lambda _: (total, 0, free))
        watch.check()
        return len(said)

    assert [check(warns_below), check(warns_below - 1), check(stops_below)] == [0, 1, 1]
    with pytest.raises(OperationError, match="the disk is full"):
        check(stops_below - 1)


def test_a_full_log_is_rotated_under_its_writer_and_the_oldest_goes(monkeypatch, tmp_path):
    monkeypatch.setattr(logs, "LOG_BYTES", 3)
    with (log := tmp_path / "stage.log").open("ab", buffering=0) as writer:
        for line in (b"%d!\n" % number for number in range(7)):
            writer.write(line)
            logs.rotate(log)
        writer.write(b"7\n")
        logs.rotate(log)
    found = {path.suffix: path.read_text() for path in tmp_path.iterdir()}
    assert found == {
        ".log": "7\n",
        ".1": "6!\n",
        ".2": "5!\n",
        ".3": "4!\n",
        ".4": "3!\n",
        ".5": "2!\n",
    }
