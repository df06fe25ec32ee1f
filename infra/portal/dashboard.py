"""The dashboard's files. Plotly and Vue come from the Python packages that carry them."""

import gzip
from collections.abc import Iterator
from functools import cache, partial
from hashlib import sha256
from http import HTTPStatus
from importlib.metadata import distribution
from pathlib import Path

from aiohttp import ETag, web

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
def _packed(path: Path, _changed_ns: int) -> tuple[bytes, ETag]:
    """A file's gzipped content and its tag. `FileResponse` would pack Plotly's 5 MB each time."""
    content = path.read_bytes()
    return gzip.compress(content, 4), ETag(sha256(content).hexdigest()[:20], is_weak=True)


def _send(call: Call, name: str = "") -> web.Response:
    if (path := _files().get(name or call.text("name"))) is None:
        raise not_found(f"file {call.text('name')!r}")
    packed, tag = _packed(path, path.stat().st_mtime_ns)
    response = web.Response(headers={"Cache-Control": "no-cache", "Vary": "Accept-Encoding"})
    response.etag = tag
    if any(each.value == tag.value for each in call.request.if_none_match or ()):
        response.set_status(HTTPStatus.NOT_MODIFIED)
        return response
    response.content_type, response.charset = _TYPES[path.suffix], "utf-8"
    if "gzip" in call.request.headers.get("Accept-Encoding", ""):
        response.headers["Content-Encoding"] = "gzip"
        response.body = packed
    else:
        response.body = path.read_bytes()
    return response
