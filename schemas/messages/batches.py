"""What a file becomes. The id and participant of a batch hold for all its parts."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from schemas.messages.balancing_offers import BalancingOffer
from schemas.messages.base import Batch
from schemas.messages.day_ahead import DayAheadOffer
from schemas.messages.metering import MeterReadings
from schemas.messages.scheduling import Notification
from schemas.messages.terms import MAX_ID_LENGTH, Day

MAX_PARTS = 2_000

_SOME = Field(min_length=1, max_length=MAX_PARTS)


class DayAheadOffers(Batch):
    """Day-ahead offers that are taken together or not at all."""

    parts: Annotated[tuple[DayAheadOffer, ...], _SOME]


class BalancingOffers(Batch):
    """Balancing offers that are taken together or not at all."""

    parts: Annotated[tuple[BalancingOffer, ...], _SOME]


class Notifications(Batch):
    """Notifications that are taken together or not at all."""

    parts: Annotated[tuple[Notification, ...], _SOME]


class DayOfReadings(Batch):
    """Meter readings of one day that are taken together or not at all.

    `tried_as` is the id under which the same batch passed as a trial. The gateway then sets
    `tried_ms`, whatever it held, and the deadline for readings is judged as of that instant.
    """

    parts: Annotated[tuple[MeterReadings, ...], _SOME]
    day: Day
    tried_as: Annotated[str, Field(max_length=MAX_ID_LENGTH)] = ""
    tried_ms: int = 0

    @property
    def judged_ms(self) -> int:
        return self.tried_ms or self.received_ms

    @model_validator(mode="after")
    def _is_one_day(self) -> Self:
        if other := next((part.day for part in self.parts if part.day != self.day), None):
            raise ValueError(f"expected only readings of {self.day}, got some of {other}")
        return self
