"""The faults. They strike only processes and brokers that the trial itself has started."""

import signal
import time
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import cycle
from queue import Empty, Queue
from random import Random
from threading import Thread

from infra.broker import EmbeddedBroker
from infra.market import RunningMarket
from infra.processes import Process, stop_all
from schemas.errors import OperationError
from schemas.messages.base import Tick
from streams.bus import TIMEOUT_SECONDS
from streams.catalogue import INPUTS

Fault = Callable[[], None]
_PATIENCE_SECONDS = 300


class Saboteur(Thread):
    """Kills and pauses services and brokers.

    It strikes a moment after it is told to, and in between does the supervisor's round.
    """

    def __init__(self, market: RunningMarket, nodes: Sequence[EmbeddedBroker], seed: int) -> None:
        super().__init__(daemon=True)
        self.struck: Counter[str] = Counter()
        self.killed: Counter[str] = Counter()
        self.orders: Queue[Fault | None] = Queue()
        self.strays: list[Process] = []
        self.failure: Exception | None = None
        self._market, self._supervisor, self._nodes = market, market.supervisor, nodes
        self._random = Random(seed)
        names = list(market.supervisor.processes)
        self._victims = cycle(self._random.sample(names, len(names)))
        # These get a tick within moments, which is when a copy finds that it is shut out.
        self._ticking = [name for name, topic in INPUTS.items() if Tick in topic.messages]

    def run(self) -> None:
        try:
            while True:
                self._supervisor.revive()
                with suppress(Empty):
                    if (fault := self.orders.get(timeout=0.05)) is None:
                        return
                    time.sleep(self._random.uniform(0, 0.05))
                    fault()
                    self.orders.task_done()
        except Exception as error:
            self.failure = error

    def kill_service(self) -> None:
        """Whether it is at work or still starting."""
        self._supervisor.processes[name := next(self._victims)].kill()
        self.killed[name] += 1
        self.struck["service killed"] += 1

    def kill_broker(self) -> None:
        """Of three, the leader of the gateway's input, which stays down for a while."""
        node, bus = self._nodes[0], self._market.bus
        if len(self._nodes) > 1:
            self._wait("all replicas", lambda: self._leader() is not None)
            node = self._nodes[(self._leader() or 1) - 1]
        node.kill()
        self.struck["leader killed" if len(self._nodes) > 1 else "broker killed"] += 1
        back = time.monotonic() + (20 if len(self._nodes) > 1 else 0)
        self._wait(f"the broker at {bus.address}", lambda: time.monotonic() > back)
        node.start()

    def pause_service(self) -> None:
        """Freeze a service. It wakes only after its replacement has taken over."""
        self._replace(signal.SIGSTOP).send_signal(signal.SIGCONT)
        self.struck["worker paused and replaced"] += 1

    def freeze_service(self) -> None:
        """Freeze a service. Nothing wakes it, so the supervisor must notice and replace it."""
        name = self._random.choice(self._ticking)
        self._wait(name, lambda: self._supervisor.is_ready(name))
        (frozen := self._supervisor.processes[name]).send_signal(signal.SIGSTOP)
        self._wait(f"the frozen {name}", lambda: self._supervisor.processes[name] is not frozen)
        self.struck["service frozen"] += 1

    def start_second_copy(self) -> None:
        self._replace(None)
        self.struck["second copy started"] += 1

    def dismiss(self) -> int:
        """Ends the sabotage. Returns how many superseded workers had not left by themselves."""
        self.orders.put(None)
        self.join()
        remaining = sum(process.poll() is None for process in self.strays)
        stop_all(self.strays, 0)
        return remaining

    def _replace(self, first: signal.Signals | None) -> Process:
        name = self._random.choice(self._ticking)
        self._wait(name, lambda: self._supervisor.is_ready(name))
        self.strays.append(old := self._supervisor.processes.pop(name))
        if first:
            old.send_signal(first)
        self._supervisor.launch(name)
        self._wait(f"the new {name}", lambda: self._supervisor.is_ready(name))
        return old

    def _leader(self) -> int | None:
        """The broker that leads the gateway's input, or None until every replica has caught up.

        Losing a second broker before then would stop the cluster.
        """
        bus = self._market.bus
        topics = bus.admin.list_topics(timeout=TIMEOUT_SECONDS).topics
        if any(
            len(p.isrs) < len(self._nodes) for t in topics.values() for p in t.partitions.values()
        ):
            return None
        return int(topics[bus.name(INPUTS["gateway"])].partitions[0].leader)

    def _wait(self, what: str, done: Callable[[], bool]) -> None:
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while not done():
            if time.monotonic() > deadline:
                raise OperationError(f"{what} did not come back in {_PATIENCE_SECONDS} seconds")
            self._supervisor.revive()
            time.sleep(0.1)
