"""Each settlement run with its input and its results."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache
from typing import TypeVar

from infra.audit._journals import Journals, Row
from schemas.calendar import days_of
from schemas.messages.settlement import (
    ImbalancePrices,
    MemberShare,
    OfRun,
    ResidualNote,
    SettlementRun,
    Statement,
    SystemResult,
)
from schemas.messages.settlement_input import RunInput
from schemas.rulebooks._settlement_days import settlement_rulebook
from schemas.rulebooks.rulebook import Rulebook

R = TypeVar("R", bound=OfRun | RunInput)


@lru_cache(maxsize=8)
def rulebook_in(text: str) -> Rulebook:
    return Rulebook.from_toml("a run's rulebook", text)


@dataclass
class Run:
    row: Row[SettlementRun]
    inputs: list[Row[RunInput]]
    prices: dict[date, Row[ImbalancePrices]]
    system: list[Row[SystemResult]]
    notes: list[Row[ResidualNote]]
    statements: dict[str, Row[Statement]]
    shares: list[Row[MemberShare]]

    def __str__(self) -> str:
        return f"run {self.row.message.run} of {self.row.message.month}"

    @property
    def last_day(self) -> date:
        return days_of(self.row.message.month)[-1]

    @property
    def rulebook(self) -> Rulebook:
        """The market's rulebook, with the calendar of the run's own days."""
        return settlement_rulebook(self.market_rulebook, self.row.message.month)

    @property
    def market_rulebook(self) -> Rulebook:
        return rulebook_in(self.row.message.rulebook)

    @cached_property
    def places(self) -> dict[date, range]:
        """The range of each day's intervals among those of the month."""
        places, first = {}, 0
        for day in days_of(self.row.message.month):
            count = self.rulebook.on(day).calendar.count(day)
            places[day] = range(first, first + count)
            first += count
        return places


def runs_of(journals: Journals) -> list[Run]:
    def own(run: SettlementRun, topic: str, kind: type[R]) -> list[Row[R]]:
        rows = journals.of(topic, kind)
        return [row for row in rows if (row.message.month, row.message.run) == (run.month, run.run)]

    return [
        Run(
            row,
            own(row.message, "settlement.runs", RunInput),
            {r.message.day: r for r in own(row.message, "settlement.prices", ImbalancePrices)},
            own(row.message, "settlement.system", SystemResult),
            own(row.message, "settlement.system", ResidualNote),
            {r.message.participant: r for r in own(row.message, "statements", Statement)},
            own(row.message, "statements", MemberShare),
        )
        for row in journals.of("settlement.runs", SettlementRun)
    ]
