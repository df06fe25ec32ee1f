"""Each service logs one JSON object a line."""

import json
import logging

from schemas.calendar import instant_text

QUIET_SECONDS = 30


class JsonLines(logging.Formatter):
    def __init__(self, service: str) -> None:
        super().__init__()
        self._service = service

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
        return json.dumps(line, ensure_ascii=False)


class ClientComplaints(logging.Filter):
    """While a broker is away, Faust's client repeats itself hundreds of times a second."""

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


def log_as(service: str, *, submissions: bool) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(JsonLines(service))
    handler.addFilter(ClientComplaints())
    logging.basicConfig(level=logging.WARNING, handlers=[handler])
    logging.getLogger("submissions").setLevel(logging.INFO if submissions else logging.WARNING)
