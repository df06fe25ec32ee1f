"""Messages by key in a temporary file, for those that are seldom needed, such as closed days.

The file has no name and goes with the process. It is only a copy: the bus has the original.
"""

import sqlite3
from collections import OrderedDict
from collections.abc import Callable, Iterable, Iterator, MutableMapping
from functools import cached_property
from itertools import islice
from typing import Any, TypeVar, cast

from schemas.errors import OperationError
from schemas.messages.base import Message
from streams.codec import decode, encode

M = TypeVar("M", bound=Message)

ROWS_AT_HAND = 1000
_AGELESS_AT_HAND = 20_000
_AFTER_ALL = "\U0010ffff"
_SETUP = """
pragma page_size = 16384;
pragma journal_mode = off;
pragma cache_size = -512;
create table rows (key text primary key, payload blob, age integer);
create index by_age on rows (age) where age is not null;
"""


class Shelf(MutableMapping[str, M]):
    """A mapping that keeps most of its rows on disk.

    The rows last used stay at hand, until `tidy` puts them away. Keys come in their order.

    `age` gives the instant from which a row counts as old, for `older_than`.
    """

    def __init__(self, age: Callable[[M], int | None] | None = None) -> None:
        self._age = age
        self._at_hand: OrderedDict[str, M] = OrderedDict()
        self._unsaved: set[str] = set()
        self._payloads: dict[str, tuple[M, bytes]] = {}
        self._has_file = False
        self._absent: str | None = None  # A new row is looked for just before it is stored.

    def get(self, key: str, default: Any = None) -> Any:
        if key in self._at_hand:
            self._at_hand.move_to_end(key)
        elif key != self._absent:
            if found := self._ask("select payload from rows where key = ?", key):
                self._at_hand[key] = cast(M, decode(found[0]))
            else:
                self._absent = key
        return self._at_hand.get(key, default)

    def __getitem__(self, key: str) -> M:
        if (row := self.get(key)) is None:
            raise KeyError(key)
        return cast(M, row)

    def __setitem__(self, key: str, value: M) -> None:
        self._at_hand[key] = value
        self._unsaved.add(key)

    def __delitem__(self, key: str) -> None:
        if key not in self:
            raise KeyError(key)
        self.store(key, None)

    def __iter__(self) -> Iterator[str]:
        return iter(self.between("", _AFTER_ALL))

    def __len__(self) -> int:
        return len(self.between("", _AFTER_ALL))

    def between(self, first: str, end: str) -> list[str]:
        """The keys from `first` up to `end`, which is left out."""
        saved = self._ask("select key from rows where key >= ? and key < ?", first, end)
        return sorted({*saved, *(key for key in self._unsaved if first <= key < end)})

    def starting(self, prefix: str) -> list[str]:
        return self.between(prefix, prefix + _AFTER_ALL)

    def older_than(self, instant: int, most: int) -> list[str]:
        """The keys of some of the rows from before an instant."""
        self._save([(key, self._at_hand[key]) for key in self._unsaved])
        return self._ask("select key from rows where age < ? order by age limit ?", instant, most)

    def store(self, key: str, payload: bytes | None) -> None:
        """Put away a row that is already encoded, or delete it."""
        self._at_hand.pop(key, None)
        self._unsaved.discard(key)
        self._payloads.pop(key, None)
        if payload:
            age = self._age(cast(M, decode(payload))) if self._age else None
            self._insert([(key, payload, age)])
        else:
            self._ask("delete from rows where key = ?", key)

    def remember_payload(self, key: str, row: M, payload: bytes) -> None:
        """A row was encoded for the changelog, and need not be again when it is put away."""
        self._payloads[key] = row, payload

    def tidy(self) -> None:
        """Put away the rows that were used longest ago.

        One that has no age yet is about to change, and stays unless there are very many.
        """
        if (excess := len(self._at_hand) - ROWS_AT_HAND) > 0:
            rows: Iterable[tuple[str, M]] = self._at_hand.items()
            if (age := self._age) and excess < _AGELESS_AT_HAND:
                rows = ((key, row) for key, row in rows if age(row) is not None)
            oldest = list(islice(rows, excess))
            for key, _ in oldest:
                del self._at_hand[key]
            self._save([(key, row) for key, row in oldest if key in self._unsaved])

    def _save(self, rows: list[tuple[str, M]]) -> None:
        encoded = []
        for key, row in rows:
            known, payload = self._payloads.pop(key, (None, b""))
            age = self._age(row) if self._age else None
            encoded.append((key, payload if known is row else encode(row), age))
            self._unsaved.remove(key)
        if encoded:
            self._insert(encoded)

    def _insert(self, rows: list[tuple[str, bytes, int | None]]) -> None:
        self._has_file, self._absent = True, None
        try:
            self._database.executemany("insert or replace into rows values (?, ?, ?)", rows)
        except sqlite3.Error as error:
            raise _disk_fault(error) from None

    @cached_property
    def _database(self) -> sqlite3.Connection:
        # One transaction that never ends: nothing here has to survive a crash.
        database = sqlite3.connect("", check_same_thread=False)
        database.executescript(_SETUP)
        return database

    def _ask(self, sql: str, *values: str | bytes | int | None) -> list[Any]:
        try:
            return [row[0] for row in self._database.execute(sql, values)] if self._has_file else []
        except sqlite3.Error as error:
            raise _disk_fault(error) from None


def _disk_fault(error: sqlite3.Error) -> OperationError:
    """The error for a failing temporary file. The disk's fault must not pass for a message's."""
    return OperationError(f"cannot keep older rows in a temporary file: {error}")
