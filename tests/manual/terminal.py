"""A reader's terminal, into which the manual's commands are typed."""

import os
import re
import signal
import subprocess
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

from tests.command import WATTBUS, environment

_STOPPED = (0, -signal.SIGINT, 128 + signal.SIGINT)


class Terminal(ExitStack):
    """What is sourced or exported holds for the later commands. Closing it stops its server."""

    def __init__(self, folder, programs=WATTBUS.parent, patience_seconds=300):
        super().__init__()
        self._folder, self._patience_seconds = folder, patience_seconds
        self._settings = []
        self._server = self.enter_context(ExitStack())
        home = Path(self.enter_context(tempfile.TemporaryDirectory()))
        (home / ".curlrc").write_text("fail-with-body\nsilent\nshow-error\n")
        path = f"{programs}:{os.environ['PATH']}"
        self._variables = environment() | {"PATH": path, "COLUMNS": "200", "CURL_HOME": str(home)}

    def run(self, command, status=0):
        """Gives what it printed."""
        with self._started(command) as (process, printed):
            assert process.wait(self._patience_seconds) == status, f"{command}\n{printed()}"
            if re.match(r"(\.|export) ", command):
                self._settings.append(command)
            return printed()

    def serve(self, command, until):
        """Stop the last server, and leave this one running once it has printed `until`."""
        self._server.close()
        return self._server.enter_context(self.running(command, until))

    @contextmanager
    def running(self, command, until):
        with self._started(command) as (process, printed):
            deadline = time.monotonic() + self._patience_seconds
            while not re.search(until, printed()):
                is_running = process.poll() is None and time.monotonic() < deadline
                assert is_running, f"{command}\n{printed()}"
                time.sleep(0.1)
            yield printed()
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGINT)
            assert process.wait(self._patience_seconds) in _STOPPED, f"{command}\n{printed()}"

    @contextmanager
    def _started(self, command):
        """A command that a failed test leaves running gets Ctrl-C."""
        script = "\n".join(["set -eo pipefail", *self._settings, command])
        with (
            tempfile.NamedTemporaryFile() as output,
            subprocess.Popen(
                ["bash", "-c", script],
                cwd=self._folder,
                env=self._variables,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
                # A test run in the background would hand down a Ctrl-C that is ignored.
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            ) as process,
        ):
            try:
                yield process, lambda: Path(output.name).read_text(errors="replace")
            finally:
                if process.poll() is None:
                    os.killpg(process.pid, signal.SIGINT)


def missing_lines(shown, printed):
    """Of the lines that a page shows, those that were not printed."""
    lines = "\n".join(" ".join(line.split()) for line in printed.splitlines())
    return [each for each in shown if not re.search(_pattern(each), lines)]


def _pattern(shown):
    """Money and invoice numbers may differ, and so may whatever `…` stands for."""
    text = re.escape(" ".join(shown.split())).replace("…", ".*")
    return re.sub(r"\d+\\\.\d\d\b|\b0000\d\d\b", lambda _: r"[\d.]+", text)
