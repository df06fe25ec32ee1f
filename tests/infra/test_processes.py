"""No child outlives its parent, however the parent ends."""

import os
import select
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from infra.processes import spawn, stop_all
from schemas.errors import OperationError

PATIENCE_SECONDS = 60

# A child and a grandchild that ignore SIGTERM, and hold a named pipe open while they live.
STUBBORN = 'trap "" TERM; exec 4>"$0"; sleep 600 & echo started >&4; wait'

PARENT = """
import pathlib, signal, sys, time
from infra.processes import spawn
signal.signal(signal.SIGINT, signal.default_int_handler)  # Ignored in a background job.
spawn(sys.argv[2:], log=pathlib.Path(sys.argv[1]))
time.sleep(600)
"""


@pytest.fixture
def pipe(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    return tmp_path / "pipe"


def everyone_lets_go_of(reader):
    readable, _, _ = select.select([reader], [], [], PATIENCE_SECONDS)
    return bool(readable) and reader.read() == ""


def test_output_is_appended_to_the_log_and_the_status_is_the_commands(tmp_path):
    log = tmp_path / "logs" / "child.log"
    for word in ("one", "two words"):
        child = spawn(["sh", "-c", 'cat; echo "$WORD" >&2; exit 3'], log=log, env={"WORD": word})
        assert child.wait(PATIENCE_SECONDS) == 3
        stop_all([child], 0)
    assert log.read_text() == "one\ntwo words\n"


def test_a_missing_program_is_named(tmp_path):
    with pytest.raises(OperationError, match="cannot start no-such-program"):
        spawn(["no-such-program"], log=tmp_path / "log")


def test_a_child_has_its_own_session_outlives_its_thread_and_is_asked_to_stop(tmp_path):
    with ThreadPoolExecutor(1) as pool:
        child = pool.submit(spawn, ["sleep", "600"], log=tmp_path / "log").result()
    assert os.getsid(child.pid) == child.pid
    stop_all([child], PATIENCE_SECONDS)
    assert child.returncode == -signal.SIGTERM


def test_a_stubborn_child_is_killed_with_its_own_children(tmp_path, pipe):
    child = spawn(["sh", "-c", STUBBORN, pipe], log=tmp_path / "log")
    with pipe.open() as reader:
        assert reader.readline() == "started\n"
        stop_all([child], 0.1)
        assert child.returncode == -signal.SIGKILL
        assert everyone_lets_go_of(reader)


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_nothing_is_left_when_the_parent_ends(tmp_path, pipe, ending):
    log = tmp_path / "log"
    parent = spawn([sys.executable, "-c", PARENT, log, "sh", "-c", STUBBORN, pipe], log=log)
    with pipe.open() as reader:
        assert reader.readline() == "started\n"
        parent.send_signal(ending)
        assert everyone_lets_go_of(reader)
    stop_all([parent], 0)
