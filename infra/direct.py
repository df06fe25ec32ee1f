"""The stages called one after another in this process, with no broker.

It is how `clear`, `match` and `settle` run the services' own code on files.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Sequence

from infra._stages import module_of
from schemas.errors import OperationError
from schemas.messages.base import Answer, Message, Submission
from schemas.messages.settlement import StartRun
from schemas.messages.terms import MARKET_OPERATOR
from schemas.rulebooks.rulebook import Rulebook
from services.gateway.admission import Arrival
from streams.catalogue import INPUTS, STAGES, compacted_sources, routes
from streams.client import M
from streams.topic import Topic


class DirectMarket:
    def __init__(self, rulebook: Rulebook, stages: Iterable[str] = STAGES) -> None:
        self._stages = {name: module_of(name).STAGE for name in stages}
        self.states = {name: stage.new_state(rulebook) for name, stage in self._stages.items()}
        self._readers = {INPUTS[name].name: name for name in self._stages}
        self._topics: defaultdict[str, list[Message]] = defaultdict(list)
        self._answers: dict[str, Answer] = {}
        self._queue: deque[tuple[str, Message]] = deque()

    def submit(self, submissions: Sequence[Submission]) -> list[Answer]:
        return self.submit_as("", submissions)

    def submit_as(self, person: str, submissions: Sequence[Submission]) -> list[Answer]:
        """Submit in the name of one of the sending company's people."""
        answers = []
        for submission in submissions:
            sender = submission.sender or MARKET_OPERATOR
            arrival = Arrival(sender=sender, submission=submission, person=person)
            self._queue.append(("gateway", arrival))
            self._work()
            if (key := f"{sender}/{submission.submission_id}") not in self._answers:
                raise OperationError(f"{key} waits for a stage that is not running")
            answers.append(self._answers[key])
        return answers

    def publish(self, writer: str, messages: Iterable[Message]) -> None:
        self._route(writer, messages)
        self._work()

    def read(self, topic: Topic, kind: type[M]) -> list[M]:
        return [message for message in self._topics[topic.name] if isinstance(message, kind)]

    def find(self, topic: Topic, text: str) -> list[Message]:
        return [message for message in self._topics[topic.name] if text in message.key]

    def wait_for(self, topic: Topic, kind: type[M], done: Callable[[list[M]], bool]) -> list[M]:
        if not done(found := self.read(topic, kind)):
            raise OperationError(f"the awaited {kind.__name__} on {topic.name} will not come")
        return found

    def _work(self) -> None:
        while self._queue:
            name, message = self._queue.popleft()
            if isinstance(message, StartRun):
                from services.settlement.runs import PinnedRun  # `match` need not load numpy.

                held = [m for topic in compacted_sources(name) for m in self._topics[topic.name]]
                message = PinnedRun(**message.model_dump(), offsets=(), messages=tuple(held))
            self._route(name, self._stages[name].step(self.states[name], message))
            self.states[name].keep_changes()

    def _route(self, writer: str, messages: Iterable[Message]) -> None:
        for message in messages:
            if isinstance(message, Answer):
                self._answers[message.key] = message
            for topic in routes(writer, message):
                self._topics[topic.name].append(message)
                if topic.name in self._readers:
                    self._queue.append((self._readers[topic.name], message))
