"""The dashboard's files. Plotly and Vue come from the Python packages that carry them."""

import gzip
from collections.abc import Iterator
from functools import cache, partial
from hashlib import sha256
from importlib.metadata import distribution
from pathlib import Path

from aiohttp import web

from infra.access.holders import EVERYONE
from infra.portal.refusal import not_found
from infra.portal.routing import Call, Route

_FOLDER = Path(__file__).with_name("static")
_LIBRARIES = {
    "plotly": "plotly/package_data/plotly.min.js",
    "trame-client": "trame_client/module/vue3-www/vue.global.js",
}
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}


def routes() -> Iterator[Route]:
    page = partial(_send, name="index.html")
    yield Route("GET", "/", page, EVERYONE, "The dashboard.", "dashboard", media_type="text/html")
    yield Route(
        "GET", "/static/{name}", _send, EVERYONE, "Its files.", "dashboard", media_type="*/*"
    )


@cache
def _files() -> dict[str, Path]:
    libraries = (Path(str(distribution(name).locate_file(at))) for name, at in _LIBRARIES.items())
    return {path.name: path for path in (*_FOLDER.iterdir(), *libraries) if path.suffix in _TYPES}


@cache
def _packed(path: Path, _changed_ns: int) -> tuple[bytes, str]:
    content = path.read_bytes()
    return gzip.compress(content, 4), f'W/"{sha256(content).hexdigest()[:20]}"'


def _send(call: Call, name: str = "") -> web.Response:
    if (path := _files().get(name or call.text("name"))) is None:
        raise not_found(f"file {call.text('name')!r}")
    (body, tag), asked = _packed(path, path.stat().st_mtime_ns), call.request.headers
    headers = {"ETag": tag, "Cache-Control": "no-cache", "Vary": "Accept-Encoding"}
    if asked.get("If-None-Match") == tag:
        return web.Response(status=304, headers=headers)
    if "gzip" in asked.get("Accept-Encoding", ""):
        headers["Content-Encoding"] = "gzip"
    else:
        body = path.read_bytes()
    return web.Response(
        body=body, content_type=_TYPES[path.suffix], charset="utf-8", headers=headers
    )
