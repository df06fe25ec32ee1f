"""A stage's memory: named tables of messages, which record every change made to them."""

from collections.abc import Callable, Iterator, MutableMapping
from datetime import date
from operator import itemgetter
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from schemas.messages.base import Complete, Message, Offset, Postponed, Stamp, Tick
from schemas.messages.parking import ParkedRecord
from schemas.messages.registry import MeteringPointEntry, ParticipantEntry, UnitEntry
from schemas.messages.rule_changes import MarketRulebook, RulebookProposal
from schemas.register import Register
from schemas.rulebooks._versions import rulebook_of
from schemas.rulebooks.rulebook import Rulebook
from schemas.rulebooks.sections import Rules
from streams.topic import partition_of

if TYPE_CHECKING:
    from streams.shelf import Shelf

M = TypeVar("M", bound=Message)

_RULEBOOK = "rulebook"
_PLACE = itemgetter(0, 1)


class Change(NamedTuple):
    """A row's new value, or None if it was deleted."""

    table: str
    key: str
    value: Message | None


_Earlier = tuple[str, str, Message | None]


class Table(MutableMapping[str, M]):
    def __init__(self, name: str, log: list[_Earlier]) -> None:
        self.name = name
        self.rows: MutableMapping[str, M] = {}
        self._log = log
        # The dictionary's own, since the mixin's raises and catches a KeyError for every miss.
        vars(self)["get"] = self.rows.get

    def __getitem__(self, key: str) -> M:
        return self.rows[key]

    def __setitem__(self, key: str, value: M) -> None:
        self._log.append((self.name, key, self.rows.get(key)))
        self.rows[key] = value

    def __delitem__(self, key: str) -> None:
        self._log.append((self.name, key, self.rows.pop(key)))

    def __iter__(self) -> Iterator[str]:
        """The keys, sorted. The order of arrival would not survive a compacted changelog."""
        return iter(sorted(self.rows))

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, key: object) -> bool:
        return key in self.rows

    def clear(self) -> None:
        for key in list(self):
            del self[key]

    def put(self, message: M) -> M:
        """Store a message under its own key."""
        self[message.key] = message
        return message

    def _add(self, key: str, value: M) -> None:
        """Store a row under a key that was never used, without looking for a former one."""
        self._log.append((self.name, key, None))
        self.rows[key] = value

    def under(self, *parts: object) -> list[M]:
        """The rows whose keys begin with these parts, in key order."""
        prefix = "".join(f"{part}/" for part in parts)
        return [self.rows[key] for key in sorted(k for k in self.rows if k.startswith(prefix))]

    def discard(self, unwanted: Callable[[M], bool]) -> None:
        for key in [key for key, value in self.rows.items() if unwanted(value)]:
            del self[key]


def _new_shelf(age: Callable[[M], int | None] | None) -> "Shelf[M]":
    from streams.shelf import Shelf  # `wattbus clear` has none, and need not import Avro.

    return Shelf(age)


class DailyTable(Table[M]):
    """A table whose keys begin with a day. Rows out of use leave memory for a shelf."""

    def __init__(self, name: str, log: list[_Earlier]) -> None:
        super().__init__(name, log)
        self.shelf: Shelf[M] = _new_shelf(None)
        self.rows = self.shelf
        vars(self)["get"] = self.shelf.get

    def __iter__(self) -> Iterator[str]:
        return iter(self.shelf)

    def under(self, *parts: object) -> list[M]:
        return [self[key] for key in self.shelf.starting("".join(f"{part}/" for part in parts))]

    def days(self) -> list[date]:
        return sorted(map(date.fromisoformat, {key.partition("/")[0] for key in self}))

    def discard_before(self, day: date) -> None:
        for key in self.shelf.between("", str(day)):
            del self[key]


class AgingTable(Table[M]):
    """A table on a shelf, whose rows go by their age. One without an age stays."""

    def __init__(self, name: str, log: list[_Earlier], age: Callable[[M], int | None]) -> None:
        super().__init__(name, log)
        self.rows = self.shelf = _new_shelf(age)
        vars(self)["get"] = self.shelf.get

    def discard_older(self, instant: int, most: int) -> None:
        for key in self.shelf.older_than(instant, most):
            del self[key]


class State:
    """What every stage knows. A subclass declares its own tables in `__init__`."""

    def __init__(self, rulebook: Rulebook) -> None:
        self.rulebook = self._first_rulebook = rulebook
        self.partition, self.partitions = 0, 1
        self._tables: dict[str, Table[Any]] = {}
        self._earlier: list[_Earlier] = []
        self.shelves: dict[str, Shelf[Any]] = {}
        self.offsets = self.table("offsets", Offset)
        self.stamps = self.table("stamps", Stamp)
        self.postponed = self.table("postponed", Postponed)
        self.clock = self.table("clock", Tick)
        self.markers = self.table("markers", Complete)
        self.failed = self.table("parked-failed", ParkedRecord)
        self.behind = self.table("parked-behind", ParkedRecord)
        self.proposal = self.table("rulebook-proposal", RulebookProposal)
        self._adopted = self.table(_RULEBOOK, MarketRulebook)
        self.register = Register(
            self.table("participants", ParticipantEntry),
            self.table("units", UnitEntry),
            self.table("points", MeteringPointEntry),
        )

    def table(self, name: str, _: type[M]) -> Table[M]:
        if name not in self._tables:
            self._tables[name] = Table(name, self._earlier)
        return self._tables[name]

    def daily_table(self, name: str, _: type[M]) -> DailyTable[M]:
        table = self._tables[name] = DailyTable[M](name, self._earlier)
        self.shelves[name] = table.shelf
        return table

    def aging_table(self, name: str, _: type[M], age: Callable[[M], int | None]) -> AgingTable[M]:
        table = self._tables[name] = AgingTable[M](name, self._earlier, age)
        self.shelves[name] = table.shelf
        return table

    def rows(self) -> Iterator[tuple[str, str, Message]]:
        """Every row that stays in memory, with its table and key, in their order."""
        for name in sorted(self._tables.keys() - self.shelves.keys()):
            yield from ((name, key, row) for key, row in sorted(self._tables[name].items()))

    @property
    def rulebook_version(self) -> int:
        """The number of the rulebook in force.

        The first version is given at the start. The others come as messages.
        """
        return adopted.version if (adopted := self._adopted.get(_RULEBOOK)) else 1

    def adopt(self, stored: MarketRulebook) -> None:
        self.proposal.clear()
        self._adopted[_RULEBOOK] = stored
        self.rulebook = rulebook_of(stored)
        self.reindex()

    def reindex(self) -> None:
        """Rebuild whatever a subclass derives from its tables, after a restore or an undo."""

    def holds(self, day: date) -> bool:
        """Whether this is the partition to which a delivery day's messages go."""
        return partition_of(day, self.partitions) == self.partition

    @property
    def now(self) -> int:
        """The latest tick, or zero before the first."""
        return tick.at_ms if (tick := self.clock.get("now")) else 0

    def rules_at(self, instant: int) -> Rules:
        return self.rulebook.on(self.rulebook.day_of(instant))

    def complete_through(self, *stages: str) -> date:
        """The last day that all these stages have finished."""
        return min(self.markers[s].through if s in self.markers else date.min for s in stages)

    def mark_complete(self, stage: str, through: date) -> list[Complete]:
        """The marker to publish, unless it says nothing new."""
        if through <= self.complete_through(stage):
            return []
        return [self.markers.put(Complete(stage=stage, through=through))]

    def checkpoint(self) -> int:
        return len(self._earlier)

    def undo(self, checkpoint: int) -> None:
        if len(self._earlier) > checkpoint:
            self._undo_rows(checkpoint)
            self.reindex()

    def _undo_rows(self, checkpoint: int) -> None:
        while len(self._earlier) > checkpoint:
            self.restore(Change(*self._earlier.pop()))

    def changes(self, checkpoint: int = 0) -> list[Change]:
        """Each row changed since a checkpoint, once, as it now stands."""
        touched = dict.fromkeys(map(_PLACE, self._earlier[checkpoint:]))
        return [Change(table, key, self._tables[table].get(key)) for table, key in touched]

    def keep_changes(self) -> None:
        """Forget how to undo the changes, now that they are stored."""
        self._earlier.clear()
        for shelf in self.shelves.values():
            shelf.tidy()

    def restore(self, change: Change) -> None:
        """Apply a change without recording it."""
        rows = self.table(change.table, Message).rows
        if change.value is None:
            rows.pop(change.key, None)
        else:
            rows[change.key] = change.value
        if change.table == _RULEBOOK:
            adopted = self._adopted.get(_RULEBOOK)
            self.rulebook = rulebook_of(adopted) if adopted else self._first_rulebook
