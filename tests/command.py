"""The `wattbus` command as a user runs it."""

import os
import subprocess
import sys
from pathlib import Path

from infra.broker.ports import choose_ports

WATTBUS = Path(sys.executable).with_name("wattbus")


def free_port():
    """Two markets that start together would both find 8080 free."""
    return choose_ports(None)[0]


def environment(**settings):
    inherited = {
        k: v for k, v in os.environ.items() if not k.startswith("WATTBUS_") or k == "WATTBUS_JARS"
    }
    settings.setdefault("http_port", free_port())
    return inherited | {f"WATTBUS_{name.upper()}": str(value) for name, value in settings.items()}


def wattbus(*arguments, **settings):
    command = [WATTBUS, *map(str, arguments)]
    return subprocess.run(
        command, capture_output=True, text=True, env=environment(**settings), timeout=600
    )
