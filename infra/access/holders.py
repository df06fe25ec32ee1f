"""The holders of credentials, and the topics that each may use."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from functools import cache

from schemas.messages.access import AccessGrant
from schemas.messages.people import PersonalToken, TokenRights
from schemas.messages.registry import ParticipantEntry, Role, in_force
from schemas.messages.terms import MARKET_OPERATOR
from schemas.rulebooks.rulebook import Rulebook
from streams.catalogue import INBOX, RESULTS, outbox
from streams.catalogue.entry import PUBLIC
from streams.catalogue.registry import REGISTER, REGISTRATIONS
from streams.topic import Topic

# The transmission operator also trades, to cover its losses. So it sees the stages that it
# answers for, and nothing of the exchange or of bilateral contracts (ANRE 283/2020, point 729).
_SYSTEM_STAGES = frozenset(
    {"scheduling", "reserves", "balancing", "metering", "aggregation", "estimator", "settlement"}
)


class Clearance(StrEnum):
    PUBLIC = "public"
    PARTICIPANT = "participant"
    DISTRIBUTION_OPERATOR = "distribution_operator"
    TRANSMISSION_OPERATOR = "transmission_operator"
    MARKET_OPERATOR = "market_operator"
    REGULATOR = "regulator"


EVERYONE = frozenset(Clearance)
SIGNED_IN = EVERYONE - {Clearance.PUBLIC}
SENDERS = SIGNED_IN - {Clearance.REGULATOR}
OVERSEERS = frozenset({Clearance.MARKET_OPERATOR, Clearance.REGULATOR})
OPERATORS = OVERSEERS | {Clearance.TRANSMISSION_OPERATOR}


@cache
def cleared_for(topic: Topic) -> frozenset[Clearance]:
    """Who may read one of the catalogue's results."""
    if PUBLIC in topic.readers:
        return EVERYONE
    of_system = topic in (REGISTER, REGISTRATIONS) or _SYSTEM_STAGES.issuperset(topic.writers)
    return OPERATORS if of_system else OVERSEERS


@dataclass(frozen=True)
class Holder:
    code: str
    clearance: Clearance
    serial: str = ""
    personal: PersonalToken | None = None  # If one of the company's people or systems is calling.

    @property
    def person(self) -> str:
        return self.personal.person if self.personal else ""

    @property
    def may_send(self) -> bool:
        is_reader = self.personal is not None and self.personal.rights is TokenRights.READ_ONLY
        return self.clearance in SENDERS and not is_reader

    @property
    def reads(self) -> tuple[Topic, ...]:
        results = tuple(topic for topic in RESULTS if self.clearance in cleared_for(topic))
        return (*results, outbox(self.code)) if self.clearance in SENDERS else results

    @property
    def writes(self) -> tuple[Topic, ...]:
        return (INBOX.of(self.code),) if self.clearance in SENDERS else ()


ANYONE = Holder("", Clearance.PUBLIC)
OPERATOR = Holder(MARKET_OPERATOR, Clearance.MARKET_OPERATOR)


def holders(
    entries: Iterable[ParticipantEntry], grants: Iterable[AccessGrant], rulebook: Rulebook, now: int
) -> dict[str, Holder]:
    """All who have access now, by their codes."""
    today, decided = rulebook.day_of(now), {grant.holder: grant for grant in grants}
    found = {
        code: Holder(code, Clearance.REGULATOR, grant.serial)
        for code, grant in decided.items()
        if grant.regulator and not grant.revoked
    }
    for entry in (entry for entry in entries if entry.versions):  # Not those that were voided.
        found.pop(entry.code, None)
        grant = decided.get(entry.code)
        renewed_on = rulebook.day_of(grant.decided_ms) if grant else date.min
        # One who has left may be let in again, to fetch its last invoices.
        last_day = entry.versions[-1].valid_to or date.max
        if not (grant and grant.revoked) and not renewed_on <= last_day < today:
            serial = grant.serial if grant else ""
            found[entry.code] = Holder(entry.code, _clearance(entry, today), serial)
    return {**found, MARKET_OPERATOR: OPERATOR}


def _clearance(entry: ParticipantEntry, today: date) -> Clearance:
    version = in_force(entry.versions, max(today, entry.versions[0].valid_from))
    for role in (Role.TRANSMISSION_OPERATOR, Role.DISTRIBUTION_OPERATOR):
        if version and role in version.roles:
            return Clearance(role.value)
    return Clearance.PARTICIPANT
