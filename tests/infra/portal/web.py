"""A client of the portal that knows nothing of the product."""

import http.client
import json
import ssl
from contextlib import contextmanager
from itertools import islice
from urllib.parse import urlencode, urlsplit


class Reply:
    def __init__(self, response):
        self.status, self.headers, self.content = response.status, response.headers, response.read()

    @property
    def json(self):
        return json.loads(self.content)


class Web:
    def __init__(self, url, token="", ca=None):
        self.url, self.token, self.ca = url, token, ca

    def connect(self):
        place = urlsplit(self.url)
        if place.scheme == "https":
            tls = ssl.create_default_context(cafile=self.ca)
            return http.client.HTTPSConnection(place.netloc, timeout=90, context=tls)
        return http.client.HTTPConnection(place.netloc, timeout=90)

    @contextmanager
    def open(self, method, path, body=None, headers=None, **query):
        connection = self.connect()
        signed = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        try:
            target = f"{path}?{urlencode(query)}" if query else path
            connection.request(method, target, body, signed | (headers or {}))
            yield connection.getresponse()
        finally:
            connection.close()

    def call(self, method, path, body=None, headers=None, **query):
        with self.open(method, path, body, headers, **query) as response:
            return Reply(response)

    def get(self, path, **query):
        reply = self.call("GET", path, **query)
        assert reply.status == 200, reply.content
        return reply.json

    def messages(self, path, **query):
        return [item["message"] for item in self.get(path, **query)["items"]]

    def post(self, name, key=None, /, **fields):
        headers = {"Idempotency-Key": key} if key else {}
        return self.call("POST", f"/api/submissions/{name}", json.dumps(fields), headers)

    def accept(self, name, /, **fields):
        reply = self.post(name, **fields)
        assert (reply.status, reply.json["accepted"]) == (200, True), reply.content

    @contextmanager
    def stream(self, topics, last_id=None, **query):
        headers = {"Last-Event-ID": last_id} if last_id else {}
        with self.open("GET", "/api/stream", None, headers, topics=topics, **query) as response:
            assert response.status == 200, response.read()
            yield events_in(response)


def events_in(response):
    event = {}
    for line in response:
        name, _, value = line.decode().rstrip("\n").partition(": ")
        if name in ("event", "id", "data"):
            event[name] = json.loads(value) if name == "data" else value
        elif not name:
            if "data" in event:
                yield event
            event = {}


def take(events, count, kind=None):
    return list(islice((event for event in events if kind in (None, event["event"])), count))
