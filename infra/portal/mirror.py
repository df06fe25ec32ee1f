"""A copy of the results and outboxes on disk, as JSON that can be queried.

It decides nothing and can be deleted: the next start reads it from the bus again.
"""

import sqlite3
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from schemas.calendar import HOUR
from schemas.messages.base import Message
from streams.client import M
from streams.topic import Retention, Topic

KEEP_RECENT_MS = 90 * 24 * HOUR

_TABLES = """
pragma journal_mode = wal;
pragma synchronous = normal;
create table if not exists records (
    topic text, offset integer, type text, key text, period text, expires_ms integer, json text,
    primary key (topic, offset)
);
create index if not exists by_key on records (topic, type, key, offset);
create index if not exists by_period on records (topic, type, period, offset);
create index if not exists by_expiry on records (expires_ms) where expires_ms is not null;
"""
_STORED = "select offset, type, json"
_IS_LATEST = """(key = '' or not exists (select 1 from records later where later.topic = r.topic
    and later.type = r.type and later.key = r.key and later.offset > r.offset))"""


class Arrived(NamedTuple):
    topic: Topic
    offset: int
    written_ms: int
    message: Message


class Stored(NamedTuple):
    offset: int
    type: str
    json: str

    @property
    def size(self) -> int:
        return len(self.json) if self.json.isascii() else len(self.json.encode())


@dataclass(frozen=True)
class Query:
    """Which of a topic's messages to read from the mirror.

    `period` is a day or a month. `latest` leaves only the last message for each key.

    The result ends with the message that takes it past `max_bytes`. `fields` must equal their
    values, and those in `above` exceed them.
    """

    topic: Topic
    types: Sequence[str] = ()
    period: str = ""
    fields: Mapping[str, str | int] = field(default_factory=dict)
    key_contains: str = ""
    latest: bool = False
    start: int = 0
    limit: int = -1
    newest_first: bool = False
    before: int | None = None
    max_bytes: int | None = None
    above: Mapping[str, str | int] = field(default_factory=dict)


class Mirror:
    """A copy of the topics in SQLite, for queries. One thread adds to it, and any may read."""

    def __init__(self, path: Path) -> None:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        self._path = path
        self._local = threading.local()
        self._database.executescript(_TABLES)

    @property
    def _database(self) -> sqlite3.Connection:
        if not hasattr(self._local, "connection"):
            self._local.connection = sqlite3.connect(self._path)
            self._local.connection.execute("pragma synchronous = normal")
        connection: sqlite3.Connection = self._local.connection
        return connection

    def add(self, batch: Sequence[Arrived]) -> None:
        rows = [_row(arrived) for arrived in batch]
        replaced = [
            (topic.name, type(message).__name__, message.key, offset)
            for topic, offset, _, message in batch
            if topic.retention is Retention.COMPACTED
        ]
        with self._database as database:
            database.executemany("insert or ignore into records values (?,?,?,?,?,?,?)", rows)
            database.executemany(
                "delete from records where topic = ? and type = ? and key = ? and offset < ?",
                replaced,
            )
            if batch:
                database.execute("delete from records where expires_ms < ?", [batch[-1].written_ms])

    def forget(self, topic: Topic) -> None:
        with self._database as database:
            database.execute("delete from records where topic = ?", [topic.name])

    def end(self, topic: Topic) -> int:
        """The offset after the last that it holds."""
        sql = "select coalesce(max(offset) + 1, 0) from records where topic = ?"
        return int(self._database.execute(sql, [topic.name]).fetchone()[0])

    def periods(self, topic: Topic, kind: type[Message]) -> list[str]:
        sql = "select distinct period from records where topic = ? and type = ? order by 1"
        return [period for (period,) in self._database.execute(sql, [topic.name, kind.__name__])]

    def find(self, query: Query) -> list[Stored]:
        conditions = ["topic = ?", "offset >= ?"]
        values: list[Any] = [query.topic.name, query.start]
        types = query.types or [kind.__name__ for kind in query.topic.messages if query.period]
        if types:
            conditions.append(f"type in ({','.join('?' * len(types))})")
            values += types
        if query.period:
            conditions.append("period between ? and ?")
            values += [query.period, f"{query.period}~"]
        for sign, wanted in (("=", query.fields), (">", query.above)):
            for name, value in wanted.items():
                conditions.append(f"json_extract(json, ?) {sign} ?")
                values += [f"$.{name}", value]
        if query.before is not None:
            conditions.append("offset < ?")
            values.append(query.before)
        if query.key_contains:
            conditions.append("instr(key, ?)")
            values.append(query.key_contains)
        if query.latest:
            conditions.append(_IS_LATEST)
        # Left to itself, SQLite would walk a whole journal to spare itself the sorting.
        index = "indexed by by_period" if query.period else ""
        sql = (
            f"from records r {index} where {' and '.join(conditions)} "
            f"order by offset {'desc' if query.newest_first else 'asc'} limit ?"
        )
        values.append(query.limit)
        if query.max_bytes is None:
            return [Stored(*row) for row in self._database.execute(f"{_STORED} {sql}", values)]
        # The sorting goes without the texts, which are fetched only as far as they fit.
        offsets = self._database.execute(f"select offset {sql}", values).fetchall()
        return list(self._fitting(query.topic, offsets, query.max_bytes))

    def _fitting(self, topic: Topic, offsets: list[tuple[int]], room: int) -> Iterator[Stored]:
        sql = f"{_STORED} from records where topic = ? and offset = ?"
        for (offset,) in offsets:
            for row in self._database.execute(sql, [topic.name, offset]).fetchall():
                yield (stored := Stored(*row))
                if (room := room - stored.size) <= 0:
                    return

    def read(self, topic: Topic, kind: type[M], period: str = "", **fields: str | int) -> list[M]:
        """Every message of one kind, oldest first."""
        return _messages(kind, self.find(Query(topic, [kind.__name__], period, fields)))

    def select(self, kind: type[M], query: Query) -> list[M]:
        return _messages(kind, self.find(replace(query, types=[kind.__name__])))

    def latest(self, topic: Topic, kind: type[M], period: str = "", **fields: str | int) -> list[M]:
        query = Query(topic, [kind.__name__], period, fields, latest=True)
        return _messages(kind, self.find(query))


def _messages(kind: type[M], found: Iterable[Stored]) -> list[M]:
    return [kind.model_validate_json(stored.json) for stored in found]


def _row(arrived: Arrived) -> tuple[object, ...]:
    topic, offset, written_ms, message = arrived
    period = getattr(message, "day", None) or getattr(message, "month", "")
    expires_ms = written_ms + KEEP_RECENT_MS if topic.retention is Retention.RECENT else None
    name = type(message).__name__
    return topic.name, offset, name, message.key, str(period), expires_ms, _json(message)


def _json(message: Message) -> str:
    try:
        return message.model_dump_json()
    except ValueError:  # Bytes that are not text, as in a dead letter.
        legible = {
            name: value.decode(errors="backslashreplace").encode()
            for name, value in message
            if isinstance(value, bytes)
        }
        return message.but(**legible).model_dump_json()
