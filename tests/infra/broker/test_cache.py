"""Jars enter the cache whole and checked, or not at all. The repository is served on loopback."""

import hashlib
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from infra.broker.cache import cached
from infra.broker.fetching import fetch_with_jgo
from infra.broker.jars import Jar
from schemas.errors import OperationError

CONTENTS = [b"first", b"second"]
JARS = [
    Jar("org.example", content.decode(), "1.0", hashlib.sha256(content).hexdigest())
    for content in CONTENTS
]
FIRST, SECOND = (f"/org/example/{jar.artifact}/1.0/{jar.name}" for jar in JARS)


class Repository(BaseHTTPRequestHandler):
    def do_GET(self):
        content = self.server.files.get(self.path)
        if content is None:
            self.send_error(404)
            return
        self.server.served.append(self.path)
        self.send_response(200)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def repository(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Repository) as server:
        server.files = dict(zip([FIRST, SECOND], CONTENTS, strict=True))
        server.served = []
        address = f"http://127.0.0.1:{server.server_port}"
        server.fetch = partial(fetch_with_jgo, remote_repos={"test": address})
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def contents_of(paths):
    return [path.read_bytes() for path in paths]


def test_first_uses_at_once_fetch_once_and_keep_standard_output_clean(repository, tmp_path, capfd):
    with ThreadPoolExecutor(4) as pool:
        uses = [pool.submit(cached, JARS, tmp_path, repository.fetch) for _ in range(4)]
    assert [contents_of(use.result()) for use in uses] == [CONTENTS] * 4
    assert repository.served == [FIRST, SECOND]
    output, errors = capfd.readouterr()
    assert output == ""
    assert "2/2" in errors


def test_only_a_damaged_jar_is_fetched_again(repository, tmp_path):
    cached(JARS, tmp_path, repository.fetch)[1].write_bytes(b"sec")
    assert contents_of(cached(JARS, tmp_path, repository.fetch)) == CONTENTS
    assert repository.served == [FIRST, SECOND, SECOND]


def test_an_altered_jar_never_enters_the_cache(repository, tmp_path):
    repository.files[SECOND] = b"altered"
    with pytest.raises(OperationError, match=f"{JARS[1].name}: expected SHA-256 {JARS[1].sha256}"):
        cached(JARS, tmp_path, repository.fetch)
    assert not (tmp_path / JARS[1].name).exists()


def test_a_fetch_that_broke_off_is_named_and_the_next_one_succeeds(repository, tmp_path):
    content = repository.files.pop(SECOND)
    with pytest.raises(OperationError, match=f"could not fetch {JARS[1].name}"):
        cached(JARS, tmp_path, repository.fetch)
    repository.files[SECOND] = content
    assert contents_of(cached(JARS, tmp_path, repository.fetch)) == CONTENTS
