"""Registrations for parties that exist only in a demo or a file."""

from datetime import date
from hashlib import sha256
from itertools import count

from stdnum.eu import eic

from schemas.messages.registry import Participant, RegisterParticipant, Role


def invented_eic(kind: str, code: str) -> str:
    """A well-formed code under 00, which no issuing office has. X is a party and W a unit."""
    stems = (f"00{kind}{sha256(f'{code}{n}'.encode()).hexdigest()[:12].upper()}" for n in count())
    return next(full for stem in stems if eic.is_valid(full := stem + eic.calc_check_digit(stem)))


def registration(
    code: str, since: date, *roles: Role, name: str = "", party: str | None = None
) -> RegisterParticipant:
    """A participant that answers for itself, unless it names a party."""
    return RegisterParticipant(
        submission_id=f"register-{code}",
        version=Participant(
            code=code,
            valid_from=since,
            name=name or code,
            eic=invented_eic("X", code),
            roles=roles if party else (*roles, Role.BALANCE_RESPONSIBLE),
            party=party,
        ),
    )
