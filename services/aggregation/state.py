"""What the aggregation stage remembers."""

from collections import defaultdict
from datetime import date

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

    def reindex(self) -> None:
        self.layout.forget()
        self.parties.clear()

    def sum_of(self, kind: type[MeterSum], code: str, day: date) -> MeterSum | None:
        return self.sums.get(f"{day}/{kind.__name__}/{code}")

    def members(self, party: str, day: date) -> list[str]:
        if day not in self.parties:
            parties: defaultdict[str, list[str]] = defaultdict(list)
            for code in sorted(self.register.participants):
                parties[self.register.account_of(code, day)].append(code)
            self.parties[day] = parties
        return self.parties[day][party]
