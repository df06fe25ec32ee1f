"""The register as every stage sees it: who and what is in force on a day."""

from collections.abc import Iterator, MutableMapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from schemas.messages.base import Submission
from schemas.messages.registry import (
    Entry,
    EntryKind,
    MeteringPoint,
    MeteringPointEntry,
    Participant,
    ParticipantEntry,
    Role,
    Unit,
    UnitEntry,
    in_force,
)
from schemas.messages.terms import MARKET_OPERATOR
from schemas.rulebooks.sections import SchedulingRules, Section

_KINDS = {
    ParticipantEntry: EntryKind.PARTICIPANT,
    UnitEntry: EntryKind.UNIT,
    MeteringPointEntry: EntryKind.POINT,
}


def require_operator(request: Submission, rules: Section) -> None:
    if request.sender != MARKET_OPERATOR:
        reason = f"only {MARKET_OPERATOR} may send {type(request).__name__}, not {request.sender}"
        raise rules.error("not-authorised", reason, "sender")


@dataclass
class Register:
    participants: MutableMapping[str, ParticipantEntry] = field(default_factory=dict)
    units: MutableMapping[str, UnitEntry] = field(default_factory=dict)
    points: MutableMapping[str, MeteringPointEntry] = field(default_factory=dict)

    def add(self, entry: Entry) -> None:
        """Store an entry. A voided entry leaves the register."""
        assert isinstance(entry, ParticipantEntry | UnitEntry | MeteringPointEntry)
        entries = self.entries(_KINDS[type(entry)])
        if entry.versions:
            entries[entry.code] = entry
        else:
            entries.pop(entry.code, None)

    def entries(self, kind: EntryKind) -> MutableMapping[str, Any]:
        if kind is EntryKind.PARTICIPANT:
            return self.participants
        return self.units if kind is EntryKind.UNIT else self.points

    def participant(self, code: str, day: date) -> Participant | None:
        entry = self.participants.get(code)
        return in_force(entry.versions, day) if entry else None

    def unit(self, code: str, day: date) -> Unit | None:
        entry = self.units.get(code)
        return in_force(entry.versions, day) if entry else None

    def point(self, code: str, day: date) -> MeteringPoint | None:
        entry = self.points.get(code)
        return in_force(entry.versions, day) if entry else None

    def units_on(self, day: date) -> Iterator[Unit]:
        return (unit for code in self.units if (unit := self.unit(code, day)))

    def points_on(self, day: date) -> Iterator[MeteringPoint]:
        return (point for code in self.points if (point := self.point(code, day)))

    def party_of(self, code: str, day: date) -> str | None:
        """The balance responsible party that answers for a participant on a day."""
        participant = self.participant(code, day)
        return participant.responsible_party if participant else None

    def account_of(self, code: str, day: date) -> str:
        """Whose position a participant's energy enters: its party's, or failing that its own."""
        return self.party_of(code, day) or code

    def members_from(self, party: str, day: date) -> list[str]:
        """The others for whom a party answers on this day or is to answer on a later one."""
        return [
            code
            for code, entry in sorted(self.participants.items())
            if code != party
            and any(self.party_of(code, max(day, v.valid_from)) == party for v in entry.versions)
        ]

    def has_role(self, code: str, day: date, role: Role) -> bool:
        participant = self.participant(code, day)
        return participant is not None and role in participant.roles

    def with_role(self, role: Role, day: date) -> list[str]:
        return [code for code in sorted(self.participants) if self.has_role(code, day, role)]

    def settles_in_kind(self, code: str, day: date, rules: SchedulingRules) -> bool:
        """The two sides of the left bank's return (ANRE 283/2020, annex 2, points 4 and 9)."""
        roles = (Role.VIRTUAL_PARTY, Role.RETURN_PARTY) if rules.returns_in_kind else ()
        return any(self.has_role(code, day, role) for role in roles)

    def is_pure_trader(self, code: str, day: date) -> bool:
        """Whether a participant only trades.

        It serves no consumers and has no plants (ANRE 283/2020, point 49).
        """
        participant = self.participant(code, day)
        roles = set(participant.roles if participant else ())
        roles -= {Role.BALANCE_RESPONSIBLE, Role.LEFT_BANK}
        return roles == {Role.TRADER} and all(unit.owner != code for unit in self.units_on(day))

    def require_role(self, code: str, day: date, role: Role, rules: Section) -> None:
        if not self.has_role(code, day, role):
            reason = f"{code} is not registered as {role} on {day}"
            raise rules.error("wrong-role", reason, "participant")

    def require_system_operator(self, code: str, day: date, rules: Section) -> None:
        """The transmission operator, or the market operator in its own name."""
        if code != MARKET_OPERATOR:
            self.require_role(code, day, Role.TRANSMISSION_OPERATOR, rules)

    def require_grid_operator(self, code: str, day: date, rules: Section, field: str) -> None:
        roles = Role.TRANSMISSION_OPERATOR, Role.DISTRIBUTION_OPERATOR, Role.VIRTUAL_PARTY
        if not any(self.has_role(code, day, role) for role in roles):
            raise rules.error("wrong-role", f"{code!r} is not a grid operator on {day}", field)

    def require_entry(self, code: str, rules: Section) -> None:
        """A participant that is in the register, on whatever day."""
        if code not in self.participants:
            raise rules.error("not-registered", f"there is no participant {code!r}", "participant")

    def require_point(
        self, code: str, reporter: str, day: date, rules: Section, *, interval_meter: bool
    ) -> MeteringPoint:
        """The point, if it is the reporter's to read in this way (ANRE 283/2020, point 518)."""
        point = self.point(code, day)
        if point is None or point.has_interval_meter != interval_meter:
            meter = "with" if interval_meter else "without"
            reason = f"there is no metering point {code} {meter} an interval meter on {day}"
            raise rules.error("no-such-point", reason, "point")
        if point.grid_operator != reporter:
            reason = f"{code} is not in the grid of {reporter} on {day}"
            raise rules.error("wrong-grid-operator", reason, "participant")
        return point

    def require_operator_for(self, request: Submission, rules: Section) -> None:
        """Refuse a request unless the market operator sent it, about a registered participant."""
        require_operator(request, rules)
        self.require_entry(request.participant, rules)

    def require_trader(self, code: str, day: date, rules: Section) -> None:
        """Refuse a participant that may not trade on a day.

        Only those for whom a party answers may trade (ANRE 283/2020, points 458 and 787).
        """
        if self.party_of(code, day) is None:
            reason = f"{code} is not registered with a balance responsible party on {day}"
            raise rules.error("not-registered", reason, "participant")
