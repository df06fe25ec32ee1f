"""Whom the registers name, and under which contracts (ANRE 283/2020, points 287, 492, 498, 811)."""

from typing import Annotated

from pydantic import AfterValidator, Field

from schemas.messages.base import Record
from schemas.messages.terms import Admission, Day, Id


def _checked_iban(text: str) -> str:
    if not text:
        return text
    from stdnum import iban  # Its tables would slow every start.

    if not iban.is_valid(text):
        raise ValueError(f"expected an IBAN with its check digits, got {text!r}")
    return iban.compact(text)


# The account into which a company is paid (points 634-637).
Iban = Annotated[str, Field(max_length=50), AfterValidator(_checked_iban)]


class PostalAddress(Record):
    """A company's registered office, as an invoice names it.

    `country` is an ISO 3166-1 code such as MD. In Romania `region` is the county's ISO 3166-2 code,
    such as RO-CJ, and in Bucharest (RO-B) the `city` is the sector, such as SECTOR3.
    """

    street: Annotated[str, Field(min_length=1, max_length=150)]
    city: Annotated[str, Field(min_length=1, max_length=50)]
    country: Annotated[str, Field(pattern=r"^[A-Z]{2}$")]
    postal_code: Annotated[str, Field(max_length=20)] = ""
    region: Annotated[str, Field(max_length=50)] = ""


class Contact(Record):
    """A person who may act for a company, or a desk or a consumer, and how to reach them."""

    name: Annotated[str, Field(min_length=1, max_length=200)]
    position: Annotated[str, Field(max_length=200)] = ""
    phone: Annotated[str, Field(max_length=60)] = ""
    email: Annotated[str, Field(max_length=254, pattern=r"^([^@\s]+@[^@\s]+)?$")] = ""


class AdmissionContract(Record):
    """The contract under which a company takes part in a market, or answers for imbalances."""

    admission: Admission
    number: Id
    signed_on: Day
