"""Each service logs one JSON object a line."""

import json
import logging
import shutil
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

from schemas.calendar import instant_text

QUIET_SECONDS = 30
LOG_BYTES, LOGS_KEPT = 10_000_000, 5
_TAIL_BYTES = 10_000


class JsonLines(logging.Formatter):
    """Formats a log record as one JSON object a line.

    A record with `lines` gives a line for each, which is far quicker than a record for each.
    """

    def __init__(self, service: str) -> None:
        super().__init__()
        self._service = service
        self._encode = json.JSONEncoder(ensure_ascii=False).encode

    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": instant_text(int(record.created * 1000)),
            "level": record.levelname.lower(),
            "service": self._service,
            "message": record.getMessage(),
            **getattr(record, "fields", {}),
        }
        if record.exc_info:
            line["traceback"] = self.formatException(record.exc_info)
        return "\n".join([self._encode(line | each) for each in getattr(record, "lines", [{}])])


class ClientComplaints(logging.Filter):
    """Lets each of aiokafka's complaints through only twice a minute.

    While a broker is away, aiokafka repeats itself hundreds of times a second.
    """

    def __init__(self) -> None:
        super().__init__()
        self._quiet_until: dict[tuple[str, int], float] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        if not record.name.startswith("aiokafka"):
            return True
        place = record.pathname, record.lineno
        if is_due := record.created >= self._quiet_until.get(place, 0):
            self._quiet_until[place] = record.created + QUIET_SECONDS
        return is_due


def last_line(log: Path) -> str:
    with suppress(OSError), log.open("rb") as file:
        file.seek(max(0, log.stat().st_size - _TAIL_BYTES))
        return file.read().decode(errors="replace").strip().rpartition("\n")[2]
    return ""


def rotate(log: Path) -> None:
    """Copy a full log to NAME.log.1 and empty it, since its writer holds it open to append."""
    with suppress(OSError):  # A log that is missing, or has no room for its copy, stays as it is.
        if log.stat().st_size < LOG_BYTES:
            return
        copies = [log.with_name(f"{log.name}.{number}") for number in range(LOGS_KEPT, 0, -1)]
        for older, newer in pairwise(copies):
            if newer.exists():
                newer.replace(older)
        with log.open("r+b") as full, copies[-1].open("wb") as copy:
            shutil.copyfileobj(full, copy)
            full.truncate(0)


def log_as(service: str, *, submissions: bool) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(JsonLines(service))
    handler.addFilter(ClientComplaints())
    logging.basicConfig(level=logging.WARNING, handlers=[handler])
    logging.getLogger("submissions").setLevel(logging.INFO if submissions else logging.WARNING)
