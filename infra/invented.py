"""Registrations for parties that exist only in a demo or a file."""

from datetime import date
from hashlib import sha256
from itertools import count
from typing import Any

from stdnum.eu import eic

from schemas.messages.contacts import PostalAddress
from schemas.messages.registry import Participant, RegisterParticipant, Role


def invented_eic(kind: str, code: str) -> str:
    """A well-formed code under 00, which no issuing office has. X is a party and W a unit."""
    stems = (f"00{kind}{sha256(f'{code}{n}'.encode()).hexdigest()[:12].upper()}" for n in count())
    return next(full for stem in stems if eic.is_valid(full := stem + eic.calc_check_digit(stem)))


def _invented_details(code: str, country: str) -> dict[str, Any]:
    """What an invoice needs of a company in Romania or Moldova. No bank has the code XX."""
    from stdnum import iban  # Its tables would slow every start.
    from stdnum.md import idno
    from stdnum.ro import cui

    number = f"{int(sha256(code.encode()).hexdigest(), 16) % 10**7:07}"
    street = f"Strada Exemplului {int(number) % 97 + 3}"
    if country == "RO":
        address = PostalAddress(street=street, city="Cluj-Napoca", region="RO-CJ", country="RO")
        tax_id = f"RO99{number}{cui.calc_check_digit(f'99{number}')}"
        registration_number, account = f"J12/9{number[:4]}/2000", f"XXXX{number:0>16}"
    else:
        address = PostalAddress(street=street, city="Bălți", postal_code="MD-3100", country="MD")
        tax_id, account = f"MD{number}", f"XX{number:0>18}"
        registration_number = f"10000{number}{idno.calc_check_digit(f'10000{number}')}"
    check_digits = iban.calc_check_digits(f"{address.country}00{account}")
    return {
        "postal_address": address,
        "tax_id": tax_id,
        "registration_number": registration_number,
        "iban": f"{address.country}{check_digits}{account}",
    }


def registration(
    code: str,
    since: date,
    *roles: Role,
    name: str = "",
    party: str | None = None,
    country: str = "",
) -> RegisterParticipant:
    """A participant that answers for itself, unless it names a party.

    With a `country` it has an address, a tax id, a registration number and an account.
    """
    return RegisterParticipant(
        submission_id=f"register-{code}",
        version=Participant(
            code=code,
            valid_from=since,
            name=name or code,
            eic=invented_eic("X", code),
            roles=roles if party else (*roles, Role.BALANCE_RESPONSIBLE),
            party=party,
            **(_invented_details(code, country) if country else {}),
        ),
    )
