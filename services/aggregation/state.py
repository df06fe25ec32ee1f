"""What the aggregation stage remembers."""

from collections import defaultdict
from datetime import date

from schemas._responsibility import parties_by_interval
from schemas.messages.aggregation import (
    MeteredPosition,
    MeteringValidation,
    ProfiledEnergy,
    ProfileQuotas,
    RegisterHistory,
)
from schemas.messages.metering import MeterSum
from schemas.meter_layout import Layouts
from schemas.rulebooks.rulebook import Rulebook
from streams.state import State

Parties = dict[str, list[str]]
"""The members of each party, itself included."""


class AggregationState(State):
    def __init__(self, rulebook: Rulebook) -> None:
        super().__init__(rulebook)
        self.sums = self.daily_table("sums", MeterSum)
        self.quotas = self.table("quotas", ProfileQuotas)
        self.registers = self.table("registers", RegisterHistory)
        self.profiled = self.daily_table("profiled", ProfiledEnergy)
        self.positions = self.daily_table("positions", MeteredPosition)
        self.validations = self.table("validations", MeteringValidation)
        self.layout = Layouts(self.register)
        self.parties: dict[date, Parties] = {}
        self._answering: dict[tuple[str, date], list[str]] = {}

    def reindex(self) -> None:
        self.layout.forget()
        self.forget_parties()

    def forget_parties(self) -> None:
        self.parties.clear()
        self._answering.clear()

    def parties_of(self, code: str, day: date) -> list[str]:
        """Who answers for a participant in each interval."""
        if (code, day) not in self._answering:
            rules = self.rulebook.on(day)
            self._answering[code, day] = parties_by_interval(self.register, code, day, rules)
        return self._answering[code, day]

    def sum_of(self, kind: type[MeterSum], code: str, day: date) -> MeterSum | None:
        return self.sums.get(f"{day}/{kind.__name__}/{code}")

    def members(self, party: str, day: date) -> list[str]:
        """Those it answers for in any interval of a trading day."""
        if day not in self.parties:
            parties: defaultdict[str, list[str]] = defaultdict(list)
            for code in sorted(self.register.participants):
                for each in set(self.parties_of(code, day)):
                    parties[each].append(code)
            self.parties[day] = parties
        return self.parties[day][party]
