"""What the balancing stage remembers. Most tables are keyed by day/unit."""

from collections.abc import Iterator
from datetime import date

from schemas.calendar import ONE_DAY, instant_text
from schemas.messages.balancing import BalancingConfirmation, BalancingEnergy, Contest
from schemas.messages.balancing_memory import CurtailedIntervals, LateDeclarations, PackedUnitDay
from schemas.messages.balancing_offers import (
    AVAILABILITY,
    AvailabilityDeclaration,
    DailyOffer,
    StartUpOffer,
)
from schemas.messages.base import Stamp, Submission
from schemas.messages.day_ahead import DayAheadPrices
from schemas.messages.dispatch import SetInstructionFormat
from schemas.messages.metering import UnitOutput
from schemas.messages.registrations import ProviderBar
from schemas.messages.registry import Role, Unit
from schemas.messages.reserves import ReserveContract
from schemas.messages.scheduling import UnitSchedule
from schemas.rulebooks.rulebook import Rulebook
from schemas.rulebooks.sections import BalancingRules
from schemas.standings import Bars
from services.balancing.station import Station
from streams.state import M, State, Table

# Markers that the stage keeps for itself: the last day whose gate has closed, or was confirmed.
OPENED, CONFIRMED = "balancing.opened", "balancing.confirmed"


class _Source(Table[M]):
    """A table that stations are made from. A change to a row drops the station of its key."""

    stations: dict[str, Station]

    def __setitem__(self, key: str, value: M) -> None:
        self.stations.pop(key, None)
        super().__setitem__(key, value)

    def __delitem__(self, key: str) -> None:
        self.stations.pop(key, None)
        super().__delitem__(key)


class BalancingState(State):
    def __init__(self, rulebook: Rulebook) -> None:
        super().__init__(rulebook)
        self.bars = Bars(self.table("bars", ProviderBar))
        self._stations: dict[str, Station] = {}
        self.offers = self._source("offers", DailyOffer)
        self.revisions = self.daily_table("revisions", Stamp)
        self.standing = self.table("standing", StartUpOffer)
        self.declarations = self._source("declarations", AvailabilityDeclaration)
        self.late = self.table("late-declarations", LateDeclarations)
        self.schedules = self._source("schedules", UnitSchedule)
        self.prices = self.table("prices", DayAheadPrices)
        self.contracts = self.table("contracts", ReserveContract)
        self.formats = self.table("formats", SetInstructionFormat)
        self.energy = self._source("energy", BalancingEnergy)
        self.outputs = self.table("outputs", UnitOutput)
        self.confirmations = self.table("confirmations", BalancingConfirmation)
        self.contests = self.table("contests", Contest)
        self.curtailed = self._source("curtailed", CurtailedIntervals)
        self.packed = self.daily_table("packed", PackedUnitDay)

    def _source(self, name: str, _: type[M]) -> Table[M]:
        self._tables[name] = table = _Source[M](name, self._earlier)
        table.stations = self._stations
        return table

    def reindex(self) -> None:
        self._stations.clear()

    def time_of(self, submission: Submission) -> int:
        return max(submission.received_ms, self.now)

    def gate(self, day: date) -> int:
        rules = self.rulebook.on(day)
        return rules.calendar.at(day - ONE_DAY, rules.balancing.gate)

    def is_open(self, day: date) -> bool:
        """Whether a day is between its gate and its end (ANRE 283/2020, point 258)."""
        return self.complete_through("balancing") < day <= self.complete_through(OPENED)

    @property
    def final_through(self) -> date:
        """The last day on which what was available can no longer change."""
        return self.complete_through(AVAILABILITY if AVAILABILITY in self.markers else "balancing")

    def require_open(self, day: date, field: str) -> None:
        if not self.is_open(day):
            reason = f"the market for {day} runs from {instant_text(self.gate(day))} to its end"
            raise self.rulebook.on(day).balancing.error("market-not-open", reason, field)

    def require_system_operator(self, request: Submission) -> BalancingRules:
        today = self.rulebook.day_of(request.received_ms)
        rules = self.rulebook.on(today).balancing
        self.register.require_role(request.participant, today, Role.TRANSMISSION_OPERATOR, rules)
        return rules

    def own_unit(self, request: Submission, code: str, day: date) -> Unit:
        """A unit that takes part in this market, and belongs to whom the request is for."""
        rules = self.rulebook.on(day).balancing
        self.register.require_trader(request.participant, day, rules)
        unit = self.register.unit(code, day)
        if unit is None or unit.owner != request.participant:
            reason = f"{request.participant} has no unit {code} on {day}"
            raise rules.error("no-such-unit", reason, "unit")
        if not unit.products:
            raise rules.error("not-qualified", f"{code} is qualified for no product", "unit")
        if code in self.under_test(day):
            raise rules.error("not-qualified", f"{code} is under test on {day}", "unit")
        return unit

    def under_test(self, day: date) -> set[str | None]:
        """The units under test on a day.

        Their energy is paid apart (OPCOM imbalance procedure, 14), and is not bought twice.
        """
        return {point.unit for point in self.register.points_on(day) if point.under_test}

    def station(self, code: str, day: date) -> Station | None:
        """All that is known of a unit on a day, or None if it has no offer for that day."""
        return self._stations.get(key := f"{day}/{code}") or self._new_station(key)

    def stations(self, day: date) -> list[Station]:
        """Those that can be selected. What a barred provider was ordered before still stands."""
        known, barred = self._stations, self.bars.barred
        found = [s for key in self._keys(day) if (s := known.get(key) or self._new_station(key))]
        if not (tested := self.under_test(day)) and not barred:
            return found
        return [s for s in found if s.unit.owner not in barred and s.unit.code not in tested]

    def energy_on(self, day: date) -> list[BalancingEnergy]:
        return list(filter(None, map(self.energy.rows.get, self._keys(day))))

    def _keys(self, day: date) -> Iterator[str]:
        return map(f"{day}/".__add__, sorted(self.register.units))

    def _new_station(self, key: str) -> Station | None:
        offer = self.offers.rows.get(key)
        unit = self.register.unit(offer.unit, offer.day) if offer else None
        if offer is None or unit is None or unit.owner != offer.provider:
            return None
        schedule, declared = self.schedules.rows.get(key), self.declarations.rows.get(key)
        energy, curtailed = self.energy.rows.get(key), self.curtailed.rows.get(key)
        self._stations[key] = Station(
            unit,
            offer,
            schedule.power_kw if schedule else (),
            declared.power_kw if declared else (),
            energy.trades if energy else (),
            energy.services if energy else (),
            self.rulebook.on(offer.day).balancing,
            declared.priority_kw if declared else (),
            curtailed.intervals if curtailed else (),
        )
        return self._stations[key]
