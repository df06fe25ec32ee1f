"""`wattbus faults`."""

import shutil
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from infra.broker import EmbeddedBroker
from infra.broker.cluster import NODES, Cluster
from infra.demo.month import DemoMonth
from infra.demo.results import await_results
from infra.direct import DirectMarket
from infra.faults.poison import poison
from infra.faults.saboteur import Fault, Saboteur
from infra.market import RunningMarket, trial_market
from infra.replay.report import Report
from infra.settings import Settings, load_settings
from schemas.errors import InputError, OperationError
from schemas.messages.base import Answer, DeadLetter, Message, SetClock, Submission
from schemas.messages.dispatch import Activation
from schemas.messages.invoicing import Invoice
from schemas.messages.trades import Trade
from schemas.rulebooks.rulebook import Rulebook, load_rulebook
from streams.catalogue import outbox
from streams.catalogue.balancing import ACTIVATIONS
from streams.catalogue.exchange import TRADES
from streams.catalogue.gateway import DEAD_LETTERS
from streams.catalogue.invoicing import INVOICES
from streams.client import Access, Client

_COMPARED = (
    ("trades", TRADES, Trade),
    ("activations", ACTIVATIONS, Activation),
    ("invoices", INVOICES, Invoice),
)


class _Undisturbed(DirectMarket):
    rounds = 0

    def submit(self, submissions: Sequence[Submission]) -> list[Answer]:
        self.rounds += 1
        return super().submit(submissions)


class _Disturbed(Client):
    """A client that calls for a fault before some rounds of submissions, and sends some twice."""

    def __init__(
        self, market: RunningMarket, saboteur: Saboteur, plan: dict[int, list[Fault]]
    ) -> None:
        super().__init__(market.bus, self._check)
        self.answers: list[Answer] = []
        self.poisoned = self.repeated = 0
        self._saboteur, self._plan, self._round = saboteur, plan, 0

    def submit(self, submissions: Sequence[Submission]) -> list[Answer]:
        self._round += 1
        if faults := self._plan.get(self._round):
            self.await_faults()
            for fault in faults:
                self._saboteur.orders.put(fault)
        if self._round % 10 == 0 and not any(isinstance(each, SetClock) for each in submissions):
            self.repeated += len(self.send(submissions))
        self.answers += (answers := super().submit(submissions))
        return answers

    def await_faults(self) -> None:
        while self._saboteur.orders.unfinished_tasks:
            self._check()
            time.sleep(0.02)

    def poison(self) -> None:
        self.poisoned += poison(self.bus)

    def _check(self) -> None:
        if self._saboteur.failure:
            raise OperationError(f"a fault could not be made: {self._saboteur.failure}")


def run_trial(
    seed: int,
    days: int,
    kills: int,
    brokers: int,
    say: Callable[[str], None],
    *,
    broker_kills: int | None = None,
    logs: Path | None = None,
) -> Report:
    """Play the demo under faults, and compare it with an undisturbed one.

    `logs` is a folder in which to keep the services' and brokers' logs, whatever the outcome.
    """
    if brokers not in (1, NODES):
        raise InputError(f"--brokers, value {brokers}: expected 1 or {NODES}")
    rulebook = load_rulebook("moldova")
    say("Playing the month undisturbed.")
    DemoMonth(expected := _Undisturbed(rulebook), rulebook, seed, lambda _: None, days).play()
    with _market(rulebook, brokers, logs) as (market, nodes):
        saboteur, random = Saboteur(market, nodes, seed), Random(seed)
        plan: defaultdict[int, list[Fault]] = defaultdict(list)
        with _Disturbed(market, saboteur, plan) as client:
            times = 1 + kills // 50
            rarer = [saboteur.kill_broker] * (times if broker_kills is None else broker_kills)
            rarer += [saboteur.pause_service, saboteur.start_second_copy, client.poison] * times
            rarer += [saboteur.freeze_service] * times
            for fault in [saboteur.kill_service] * kills:
                plan[random.randint(1, expected.rounds)].append(fault)
            for fault in rarer:
                plan[random.randint(expected.rounds // 4, 3 * expected.rounds // 4)].append(fault)
            saboteur.start()
            try:
                DemoMonth(client, rulebook, seed, lambda day: say(f"Metered {day}"), days).play()
                client.await_faults()
                await_results(client)
                client.wait_for(
                    DEAD_LETTERS, DeadLetter, lambda found: len(found) >= client.poisoned
                )
            finally:
                strays = saboteur.dismiss()
            market.supervisor.await_ready(market.supervisor.revive)
            return _report(expected, client, saboteur, strays)


@contextmanager
def _market(
    rulebook: Rulebook, brokers: int, logs: Path | None
) -> Iterator[tuple[RunningMarket, Sequence[EmbeddedBroker]]]:
    """Never a configured cluster: the trial kills its brokers."""
    with ExitStack() as stack:
        settings = Settings.model_construct(jars=load_settings().jars, insecure=True)
        nodes: Sequence[EmbeddedBroker] = ()
        if brokers > 1:
            folder = Path(stack.enter_context(TemporaryDirectory(prefix="wattbus-")))
            cluster = stack.enter_context(Cluster(folder, settings.jars))
            settings, nodes = settings.model_copy(update={"kafka": cluster.address}), cluster.nodes
        market = stack.enter_context(trial_market(settings, rulebook))
        nodes = [market.broker] if market.broker else nodes
        if logs:
            stack.callback(_keep_logs, market, nodes, logs)
        yield market, nodes


def _keep_logs(market: RunningMarket, nodes: Sequence[EmbeddedBroker], folder: Path) -> None:
    for log in market.supervisor.folder.glob("*.log"):
        shutil.copy(log, folder)
    for number, node in enumerate(nodes, 1):
        shutil.copy(node.log, folder / f"broker-{number}.log")


def _report(expected: Access, client: _Disturbed, saboteur: Saboteur, strays: int) -> Report:
    rows = [
        _comparison(name, expected.read(topic, kind), client.read(topic, kind))
        for name, topic, kind in _COMPARED
    ]
    # A repeated submission is answered again, but it must be with the same answer.
    senders = {answer.sender for answer in client.answers}
    stored = {
        a for sender in senders for a in client.read(outbox(sender), Answer) if a.submission_id
    }
    rows.append(_comparison("answers", list(set(client.answers)), list(stored)))
    letters = len(client.read(DEAD_LETTERS, DeadLetter))
    struck = saboteur.struck + Counter(
        {"bad record written": client.poisoned, "submission sent twice": client.repeated}
    )
    return {
        "faults": [{"fault": name, "count": count} for name, count in sorted(struck.items())],
        "kills": [{"service": name, "count": n} for name, n in sorted(saboteur.killed.items())],
        "results": rows,
        "dead_letters": letters,
        "superseded_workers_left_running": strays,
        "passed": letters == client.poisoned
        and not strays
        and all(row["undisturbed"] and not (row["lost"] or row["extra"]) for row in rows),
    }


def _comparison(name: str, expected: Sequence[Message], found: Sequence[Message]) -> Report:
    wanted, got = Counter(expected), Counter(found)
    return {
        "result": name,
        "undisturbed": len(expected),
        "under_faults": len(found),
        "lost": (wanted - got).total(),
        "extra": (got - wanted).total(),
    }
