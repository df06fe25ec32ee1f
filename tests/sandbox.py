"""`wattbus sandbox` as a user starts and stops it."""

import signal
import subprocess
from contextlib import contextmanager

from infra.broker.ports import choose_ports
from tests.command import WATTBUS, environment


@contextmanager
def running_sandbox(folder, *options):
    """Gives what it printed until it was live."""
    port = choose_ports(None)[0]  # Another test may be about to take 8080.
    command = [WATTBUS, "sandbox", "--data", folder, "--http-port", str(port), *options]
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
