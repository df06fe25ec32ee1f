"""The stages behind queues, so that a simulation can choose which of them runs next."""

import logging
from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from random import Random
from typing import Any, NamedTuple, TypeVar, cast

from infra.audit import Journals, Row
from infra.service import module_of
from schemas.messages.base import Answer, Message, Submission
from schemas.messages.settlement import StartRun
from schemas.messages.terms import MARKET_OPERATOR
from schemas.rulebooks.rulebook import Rulebook
from services.gateway.admission import Arrival
from services.settlement.runs import PinnedRun
from streams.catalogue import INPUTS, STAGES, compacted_sources, routes
from streams.changelog import restore
from streams.codec import encode
from streams.state import State

M = TypeVar("M", bound=Message)

Worker = tuple[str, int]
"""A stage and one of its partitions."""

WORKERS = [(stage, number) for stage in STAGES for number in range(INPUTS[stage].partitions)]
_READERS = {topic.name: stage for stage, topic in INPUTS.items()}


class StageFailedError(Exception):
    """A stage raised on a message. On the bus that message would be set aside."""


class _Complaints(logging.Handler):
    """Some stages log an error and go on, as the auction does with a fallback price."""

    def emit(self, record: logging.LogRecord) -> None:
        raise StageFailedError(f"{record.getMessage()}: {(record.exc_info or [None] * 2)[1]}")


@contextmanager
def logged_errors_fail() -> Iterator[None]:
    log, complaints = logging.getLogger("services"), _Complaints(logging.ERROR)
    log.addHandler(complaints)
    try:
        yield
    finally:
        log.removeHandler(complaints)


class _Stored(NamedTuple):
    """A row of a changelog, as the broker gives it back."""

    name: bytes
    payload: bytes

    def partition(self) -> int:
        return 0

    def key(self) -> bytes:
        return self.name

    def value(self) -> bytes:
        return self.payload


class SimulatedMarket:
    def __init__(self, rulebook: Rulebook) -> None:
        self._first_rulebook = rulebook
        self.stages = {name: module_of(name).STAGE for name in STAGES}
        self.states = {worker: self._new_state(worker) for worker in WORKERS}
        self.topics: defaultdict[str, list[Row[Any]]] = defaultdict(list)
        self.answers: defaultdict[str, list[Answer]] = defaultdict(list)
        # All that was published, by type, each with the market time of the stage that wrote it.
        self.published: defaultdict[type, list[tuple[int, Any]]] = defaultdict(list)
        self._queues: dict[Worker, deque[Message]] = {worker: deque() for worker in WORKERS}
        self._changelogs: defaultdict[Worker, dict[str, Message]] = defaultdict(dict)
        self._busy: dict[Worker, None] = {}

    @property
    def rulebook(self) -> Rulebook:
        return self.states["gateway", 0].rulebook

    def send(self, submission: Submission) -> None:
        """Give a submission to the gateway. What follows waits in the other stages' queues."""
        self.work(only={"gateway"})
        arrival = Arrival(sender=submission.sender or MARKET_OPERATOR, submission=submission)
        self._step(("gateway", 0), arrival)

    def work(
        self, random: Random | None = None, only: Collection[str] = STAGES, most: int = -1
    ) -> None:
        """Run these stages until they have nothing left to do.

        They work in turn, or with `random` some far quicker than others.
        """
        speeds = {worker: random.random() ** 6 + 1e-9 for worker in WORKERS} if random else {}
        while most and (ready := [worker for worker in self._busy if worker[0] in only]):
            worker = random.choices(ready, [speeds[w] for w in ready])[0] if random else ready[0]
            message = self._queues[worker].popleft()
            if not self._queues[worker]:
                del self._busy[worker]
            self._step(worker, message)
            most -= 1

    def restart(self, worker: Worker, random: Random) -> None:
        """Rebuild a worker's state from each row's last value, read in any order."""
        rows = [_Stored(key.encode(), encode(row)) for key, row in self._changelogs[worker].items()]
        random.shuffle(rows)
        self.states[worker] = self._new_state(worker)
        restore({0: self.states[worker]}, cast(Any, rows))

    def answer_in_trial(self, submission: Submission) -> Answer | None:
        """What its stage would say to a submission now, if it answers at once. Nothing changes."""
        sender, now = submission.sender or MARKET_OPERATOR, self.states["gateway", 0].now
        stamp = {"sender": sender, "participant": submission.participant or sender}
        stamped = submission.but(received_ms=now, **stamp)
        for topic in INPUTS.values():
            if type(stamped) in self.stages[stage := _READERS[topic.name]].handlers:
                if (state := self.states.get((stage, topic.partitions_for(stamped)[0]))) is None:
                    return None
                try:
                    results = self._results((stage, state.partition), stamped)
                except StageFailedError:
                    return stamped.accepted().but(accepted=False, code="internal-error")
                finally:
                    state.undo(0)
                return next((each for each in results if isinstance(each, Answer)), None)
        return None

    def all(self, kind: type[M]) -> list[M]:
        return [message for _, message in self.published[kind]]

    def latest(self, kind: type[M]) -> list[M]:
        return list({message.key: message for message in self.all(kind)}.values())

    def journals(self) -> Journals:
        rows = (row for topic in self.topics.values() for row in topic)
        return Journals(self.rulebook, rows, at_rest=True)

    def _new_state(self, worker: Worker) -> State:
        state: State = self.stages[worker[0]].new_state(self._first_rulebook)
        state.partition, state.partitions = worker[1], INPUTS[worker[0]].partitions
        return state

    def _results(self, worker: Worker, message: Message) -> list[Message]:
        try:
            return cast(list[Message], self.stages[worker[0]].step(self.states[worker], message))
        except Exception as error:
            kind = type(getattr(message, "submission", message)).__name__
            raise StageFailedError(f"{worker[0]} raised {error!r} on {kind}") from error

    def _step(self, worker: Worker, message: Message) -> None:
        if isinstance(message, StartRun):
            held = (
                row.message for t in compacted_sources(worker[0]) for row in self.topics[t.name]
            )
            message = PinnedRun(**message.model_dump(), offsets=(), messages=tuple(held))
        results, state = self._results(worker, message), self.states[worker]
        for table, key, row in state.changes():
            if row is None:
                self._changelogs[worker].pop(f"{table}/{key}", None)
            else:
                self._changelogs[worker][f"{table}/{key}"] = row
        state.keep_changes()
        self._publish(worker[0], state.now, results)

    def _publish(self, writer: str, now: int, messages: Iterable[Message]) -> None:
        for message in messages:
            self.published[type(message)].append((now, message))
            if isinstance(message, Answer):
                self.answers[message.key].append(message)
            for topic in routes(writer, message):
                rows, reader = self.topics[topic.name], _READERS.get(topic.name)
                partitions = topic.partitions_for(message)
                rows.append(Row(topic.name, partitions[0], len(rows), message))
                for partition in partitions if reader else ():
                    self._queues[worker := (reader or "", partition)].append(message)
                    self._busy[worker] = None
