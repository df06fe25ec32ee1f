"""Copying the schemas into an external Schema Registry.

Records carry our ids, so each subject is filled in IMPORT mode, in which the caller sets the id.
"""

import json
from base64 import b64encode
from typing import Any
from urllib.error import HTTPError
from urllib.parse import unquote, urlsplit
from urllib.request import Request, urlopen

from schemas.avro.subjects import MEDIA_TYPE, subjects
from schemas.errors import InputError, OperationError


def export(url: str) -> int:
    """Doing it again adds only what is new. Returns how many schemas there are."""
    registry = _Registry(url)
    present = set(registry.call("GET", "/subjects"))
    for subject, versions in subjects().items():
        path = f"/subjects/{subject}/versions"
        known = registry.call("GET", path) if subject in present else []
        if missing := [each for each in versions if each["version"] not in known]:
            registry.call("PUT", f"/mode/{subject}?force=true", {"mode": "IMPORT"})
            for each in missing:
                fields = {name: each[name] for name in ("schema", "id", "version")}
                if registry.call("POST", path, fields)["id"] != each["id"]:
                    raise OperationError(
                        f"the registry gave {subject} another id than {each['id']}"
                    )
            registry.call("PUT", f"/mode/{subject}", {"mode": "READONLY"})
    return sum(map(len, subjects().values()))


class _Registry:
    def __init__(self, url: str) -> None:
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.netloc:
            raise InputError("URL: expected an address that begins with http:// or https://")
        self._login, _, host = parts.netloc.rpartition("@")
        self._url = f"{parts.scheme}://{host}{parts.path.rstrip('/')}"

    def call(self, method: str, path: str, fields: object = None) -> Any:
        body = None if fields is None else json.dumps(fields).encode()
        request = Request(self._url + path, body, {"Content-Type": MEDIA_TYPE}, method=method)
        if self._login:
            login = b64encode(unquote(self._login).encode()).decode()
            request.add_unredirected_header("Authorization", f"Basic {login}")
        try:
            with urlopen(request, timeout=30) as response:
                return json.load(response)
        except (OSError, ValueError) as error:
            said = f": {error.read(300)!r}" if isinstance(error, HTTPError) else ""
            raise OperationError(f"{method} {self._url}{path} failed: {error}{said}") from None
