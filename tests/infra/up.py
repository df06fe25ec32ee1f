"""`wattbus up` and `wattbus run` as processes."""

import re
import signal
import subprocess
from contextlib import contextmanager

from infra.service import bus_of
from infra.settings import Settings
from streams.catalogue import SERVICES
from streams.client import Client
from tests.command import WATTBUS, environment
from tests.scene import Scene


@contextmanager
def started(data, *arguments, **settings):
    """Gives the process, what it said until it was up, and a scene on its broker."""
    with subprocess.Popen(
        [WATTBUS, *arguments],
        stderr=subprocess.PIPE,
        text=True,
        env=environment(data=data, **settings),
    ) as process:
        try:
            said = ""
            while not (found := re.search(r"is up on ([\d.]+:\d+)", said)):
                said += process.stderr.readline()
                assert process.poll() is None, said
            with Client(bus_of(Settings(data=data, kafka=found[1]))) as client:
                yield process, said, Scene(market=client)
        finally:
            process.send_signal(signal.SIGINT)


def only(*names):
    return [word for name in SERVICES if name not in names for word in ("--without", name)]
