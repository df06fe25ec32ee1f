"""When a participant may change its party, and what that does to its later versions."""

from collections.abc import Iterator, Sequence
from datetime import date

from schemas._responsibility import first_open_day
from schemas.calendar import ONE_DAY, days_between
from schemas.messages.registry import Participant, in_force
from schemas.register import Register
from schemas.rulebooks.rulebook import Rulebook


def require_open(rulebook: Rulebook, day: date, now: int, field: str) -> None:
    """A final position changes only by balancing energy (ANRE 283/2020, points 246 and 248)."""
    if day < (first := first_open_day(now, rulebook)):
        reason = f"positions of {day} are already final, so a party can change from {first} on"
        raise rulebook.on(day).registry.error("position-final", reason, field)


def require_same_party_while_final(
    rulebook: Rulebook, old: Sequence[Participant], new: Sequence[Participant], now: int, field: str
) -> None:
    """Tomorrow's first positions become final while it is still today."""
    tomorrow = rulebook.day_of(now) + ONE_DAY
    for day in days_between(tomorrow, first_open_day(now, rulebook) - ONE_DAY):
        before, after = in_force(old, day), in_force(new, day)
        party = before.responsible_party if before else None
        if party and party != (after.responsible_party if after else None):
            require_open(rulebook, day, now, field)


def carried_forward(
    register: Register, versions: Sequence[Participant], new: Participant
) -> Iterator[Participant]:
    """The later versions that only copied the former party, each with the new one instead.

    They end at the next change of party that someone decided (ANRE 283/2020, point 487(3)).
    """
    if (former := in_force(versions, new.valid_from)) is None or former.party == new.party:
        return
    for later in (each for each in versions if each.valid_from > new.valid_from):
        group_ends = (
            former.party is not None
            and later.party is None
            and register.party_of(former.party, later.valid_from) != former.party
        )
        if later.party != former.party and not group_ends:
            return
        yield later.but(party=new.party)
