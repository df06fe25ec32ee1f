"""The `wattbus` command as a user runs it."""

import os
import subprocess
import sys
from pathlib import Path

WATTBUS = Path(sys.executable).with_name("wattbus")


def environment(**settings):
    inherited = {
        k: v for k, v in os.environ.items() if not k.startswith("WATTBUS_") or k == "WATTBUS_JARS"
    }
    return inherited | {f"WATTBUS_{name.upper()}": str(value) for name, value in settings.items()}


def wattbus(*arguments, **settings):
    command = [WATTBUS, *map(str, arguments)]
    return subprocess.run(
        command, capture_output=True, text=True, env=environment(**settings), timeout=600
    )
