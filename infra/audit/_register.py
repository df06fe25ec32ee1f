"""Who and what was registered on a day, from the entries that the registry sent."""

from collections.abc import Sequence
from datetime import date
from functools import cache
from typing import TypeVar

from infra.audit._journals import Journals
from schemas.messages.registry import (
    MeteringPoint,
    MeteringPointEntry,
    Participant,
    ParticipantEntry,
    Role,
    Unit,
    UnitEntry,
    Version,
)

V = TypeVar("V", bound=Version)


def version_on(versions: Sequence[V], day: date) -> V | None:
    begun = [version for version in versions if version.valid_from <= day]
    last = max(begun, key=lambda version: version.valid_from, default=None)
    return last if last and day <= (last.valid_to or date.max) else None


def party_in(versions: Sequence[Participant], day: date) -> str | None:
    if (version := version_on(versions, day)) is None:
        return None
    return version.party or (version.code if Role.BALANCE_RESPONSIBLE in version.roles else None)


class Registers:
    """The registers as they stand at the end of the journals.

    That is enough for any day, because no change to them reaches back into one.
    """

    def __init__(self, journals: Journals) -> None:
        self._rulebook = journals.rulebook
        self._participants = {
            row.message.code: row.message.versions
            for row in journals.of("gateway.input", ParticipantEntry)
        }
        self._units = journals.latest("balancing.input", UnitEntry).values()
        self._points = journals.latest("aggregation.input", MeteringPointEntry).values()
        self.parties = cache(self._parties)

    def participant(self, code: str, day: date) -> Participant | None:
        return version_on(self._participants.get(code, ()), day)

    def party(self, code: str, day: date) -> str | None:
        return party_in(self._participants.get(code, ()), day)

    def units(self, day: date) -> dict[str, Unit]:
        found = (version_on(row.message.versions, day) for row in self._units)
        return {unit.code: unit for unit in found if unit}

    def points(self, day: date) -> list[MeteringPoint]:
        return [p for row in self._points if (p := version_on(row.message.versions, day))]

    def _parties(self, code: str, day: date) -> list[str]:
        """Whose position a participant's energy enters in each interval of a delivery day.

        That changes at the national midnight (OPCOM day-ahead procedure, 6.2.46). Where the next
        national day has no party, the energy stays with the trading day's, or with its successor.
        """
        rules = self._rulebook.on(day)
        until_now = self.party(code, day) or code
        national = [rules.national_day(start) for start in rules.calendar.starts(day)]
        on = {
            d: self.party(code, d) or self.party(until_now, d) or until_now for d in set(national)
        }
        return [on[each] for each in national]
