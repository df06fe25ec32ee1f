"""`wattbus sandbox` as a user starts and stops it."""

import signal
import subprocess
from contextlib import contextmanager

from tests.command import WATTBUS, environment


@contextmanager
def running_sandbox(folder, *options):
    """Gives what it printed until it was live."""
    command = [WATTBUS, "sandbox", "--data", folder, *options]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=environment()) as process:
        try:
            said = ""
            while "event --help" not in said:
                said += process.stderr.readline()
                assert process.poll() is None, said
            yield said
        finally:
            process.send_signal(signal.SIGINT)
            process.stderr.read()
    assert process.returncode == 0
