"""The price that stands in for the day-ahead price before there is an auction."""

from datetime import date
from enum import StrEnum
from typing import Annotated

from pydantic import Field

from schemas.messages.base import Message, Record, Submission
from schemas.messages.terms import MAX_TOTAL_WH, Id, Month, Price

MAX_PURCHASES = 20_000


class Origin(StrEnum):
    MARKET = "market"
    SUPPORT_SCHEME = "support_scheme"
    DISTRICT_HEATING = "district_heating"


class Purchase(Record):
    """What was bought in a month under one contract or trade."""

    contract: Id
    energy_wh: Annotated[int, Field(ge=0, le=MAX_TOTAL_WH)]
    price_cents: Price
    origin: Origin = Origin.MARKET


class ReportPurchases(Submission):
    """A regulated supplier's purchases of a month: first as contracted, and then as delivered."""

    month: Month
    purchases: Annotated[tuple[Purchase, ...], Field(max_length=MAX_PURCHASES)]


class AveragePrice(Message):
    """The regulated suppliers' weighted average price, and the days on which it stands in.

    It is `final` when all have reported after the month's end.
    """

    month: str
    price_cents: int
    energy_wh: int
    final: bool
    days: tuple[date, ...]

    @property
    def key(self) -> str:
        return self.month
