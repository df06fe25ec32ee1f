"""What the market has stored of its months: on the bus, or in a file that was taken from it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from schemas.errors import InputError
from schemas.files.archive import read_archive
from schemas.messages.base import Message
from schemas.messages.invoicing import Invoice
from schemas.messages.settlement import SettlementRun, Statement
from schemas.messages.settlement_input import DayInput, RunInput
from schemas.rulebooks._settlement_days import settlement_rulebook
from schemas.rulebooks.rulebook import Rulebook
from services.settlement.month import SettledMonth, settle_month
from streams.catalogue.exchange import TRADES
from streams.catalogue.invoicing import INVOICES, NOTES
from streams.catalogue.priority import SUPPORT
from streams.catalogue.settlement import IMBALANCE_PRICES, RUNS, STATEMENTS, SYSTEM_RESULTS
from streams.client import M
from streams.topic import Topic

Find = Callable[[Topic, str], list[Message]]


@dataclass(frozen=True)
class RepeatedRun:
    run: SettlementRun
    rulebook: Rulebook
    days: list[DayInput]
    settled: SettledMonth


class Archive:
    """The stored settlement runs, from a market or a file.

    `find` gives a topic's messages whose keys contain a text, as `Access.find` does.
    """

    def __init__(self, find: Find) -> None:
        self._find = find
        self._repeated: dict[str, RepeatedRun] = {}

    @classmethod
    def of_file(cls, path: Path) -> "Archive":
        stored = read_archive(path)
        return cls(
            lambda topic, text: [m for m in stored if type(m) in topic.messages and text in m.key]
        )

    def all(self, topic: Topic, kind: type[M], text: str = "") -> list[M]:
        return [message for message in self._find(topic, text) if isinstance(message, kind)]

    def repeat(self, month: str | None = None, number: int | None = None) -> RepeatedRun:
        """A run worked out again from its stored input; by default the latest."""
        if known := self._repeated.get(f"{month}/{number}"):
            return known
        stored = self._find(RUNS, month or "")
        runs = [m for m in stored if isinstance(m, SettlementRun) and number in (None, m.run)]
        if not runs:
            which = f"run {number}" if number else "run"
            raise InputError(f"there is no {which} of {month or 'any month'}")
        run = max(runs, key=lambda each: (each.month, each.run))
        if run.key in self._repeated:
            return self._repeated[run.key]
        as_stored = Rulebook.from_toml(f"the rulebook of run {run.key}", run.rulebook)
        rulebook = settlement_rulebook(as_stored, run.month)
        days = [
            m.input for m in stored if isinstance(m, RunInput) and m.key.startswith(f"{run.key}/")
        ]
        try:
            settled = settle_month(run.month, days, rulebook)
        except (ValueError, TypeError, LookupError) as error:
            raise InputError(f"the stored input of run {run.key} is damaged: {error}") from None
        self._repeated[run.key] = RepeatedRun(run, rulebook, days, settled)
        return self._repeated[run.key]

    def statements(self, run: SettlementRun) -> dict[str, Statement]:
        return {each.participant: each for each in self.all(STATEMENTS, Statement, f"{run.key}/")}

    def invoice(self, number: str) -> Invoice:
        for invoice in self.all(INVOICES, Invoice, number):
            if invoice.number == number:
                return invoice
        raise InputError(f"there is no invoice {number!r}")

    def month(self, month: str) -> Iterator[Message]:
        """All that explains a month's invoices, with the earlier months that they correct."""
        invoices = [each for each in self.all(INVOICES, Invoice) if each.month == month]
        for each in sorted({month} | {line.month for one in invoices for line in one.lines}):
            for topic in (
                RUNS,
                STATEMENTS,
                IMBALANCE_PRICES,
                SYSTEM_RESULTS,
                NOTES,
                TRADES,
                SUPPORT,
            ):
                yield from self._find(topic, each)
        yield from invoices
