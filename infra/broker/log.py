"""What Kafka's log says about one attempt to start."""

import re
from pathlib import Path

_EXCEPTION = re.compile(
    r"^(?:Caused by: |Exception in .*? )?([\w.$]+(?:Exception|Error): .+)", re.M
)


class StartLog:
    """The part of a log file that is written from now on."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._offset = path.stat().st_size if path.exists() else 0

    def says_ready(self) -> bool:
        return "Kafka Server started" in self._text()

    def says_port_taken(self) -> bool:
        return "java.net.BindException" in self._text()

    def cause(self) -> str:
        """The deepest cause of the first exception, or else the last words."""
        text = self._text()
        cause = None
        for match in _EXCEPTION.finditer(text):
            if cause and not match[0].startswith("Caused by"):
                break
            cause = match[1]
        return cause or " ".join(text.splitlines()[-3:]) or "it logged nothing"

    def _text(self) -> str:
        with self._path.open("rb") as file:
            file.seek(self._offset)
            return file.read().decode(errors="replace")
