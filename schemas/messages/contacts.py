"""Whom the registers name, and under which contracts (ANRE 283/2020, points 287, 492, 498, 811)."""

from typing import Annotated

from pydantic import Field

from schemas.messages.base import Record
from schemas.messages.terms import Admission, Day, Id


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
