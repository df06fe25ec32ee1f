"""The portal as the commands of daily work call it, with WATTBUS_URL and WATTBUS_TOKEN."""

import json
import ssl
from collections.abc import Iterator, Mapping
from http import HTTPStatus
from typing import Any
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import Request, urlopen

from infra.access.connection import connected
from infra.commands._local_time import with_local_times
from infra.settings import load_settings
from schemas.errors import InputError, OperationError
from schemas.files.text import printable

_PATIENCE_SECONDS = 300


class Remote:
    """The portal of a running market, as the commands call it.

    In the folder from which a market was started, it is the market operator by default.
    """

    def __init__(self) -> None:
        self._settings = connected(load_settings())
        self._time_zone = ""
        if self._settings.url is None:
            raise InputError(
                "expected the portal's address in WATTBUS_URL and your token in WATTBUS_TOKEN, "
                f"or a market running from {self._settings.data}"
            )

    def time_zone(self) -> str:
        self._time_zone = self._time_zone or self.get("/api/market")["time_zone"]
        return self._time_zone

    def get(self, path: str, **query: object) -> Any:
        return json.loads(self.call(path, query))

    def pages(self, path: str, **query: object) -> list[dict[str, Any]]:
        """The messages on every page of a query."""
        return [item["message"] for item in self.items(path, query)]

    def items(self, path: str, query: Mapping[str, object]) -> Iterator[dict[str, Any]]:
        """Each message with its type, fetched a page at a time."""
        page: dict[str, Any] = {"more": True, "next": 0}
        while page["more"]:
            page = json.loads(self.call(path, {**query, "from": page["next"]}))
            yield from page["items"]

    def submit(self, kind: str, fields: Mapping[str, object], key: str | None = None) -> Any:
        body = json.dumps(fields, default=str).encode()
        return json.loads(self.call(f"/api/submissions/{kind}", {}, body, key))

    def call(
        self,
        path: str,
        query: Mapping[str, object],
        body: bytes | None = None,
        key: str | None = None,
    ) -> bytes:
        """Send a request and return its reply. A refusal raises InputError, a fault a line."""
        settings = self._settings
        given = urlencode({name: value for name, value in query.items() if value is not None})
        request = Request(f"{str(settings.url).rstrip('/')}{path}?{given}", body)
        if settings.token:
            token = settings.token.get_secret_value().strip()
            if not (token.isascii() and token.isprintable()):
                raise InputError("WATTBUS_TOKEN: expected a token such as CODE.0123abcd")
            request.add_unredirected_header("Authorization", f"Bearer {token}")
        if key:
            if not (key.isascii() and key.isprintable()):
                raise InputError(f"--id, value {key!r}: expected printable ASCII")
            request.add_header("Idempotency-Key", key)
        try:
            tls = ssl.create_default_context(cafile=settings.ca)
            with urlopen(request, timeout=_PATIENCE_SECONDS, context=tls) as response:
                return bytes(response.read())
        except HTTPError as error:
            text = _reason(error)
            if error.code == HTTPStatus.UNPROCESSABLE_ENTITY:
                text = with_local_times(text, self.time_zone)
            raise (InputError if error.code < 500 else OperationError)(text) from None
        except OSError as error:
            reason = getattr(error, "reason", error)
            raise OperationError(f"no portal answers at {settings.url}: {reason}") from None


def _reason(error: HTTPError) -> str:
    try:
        refusal = json.load(error)
        article = f" ({refusal['article']})" if refusal.get("article") else ""
        lines = dict.fromkeys([refusal["reason"] + article, *refusal.get("errors", ())])
    except (ValueError, LookupError, TypeError, AttributeError):
        return f"{error.url} answered {error.code} {error.reason}"
    return "\n".join(map(printable, lines))
