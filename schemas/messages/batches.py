"""What a file becomes. The id and participant of a batch hold for all its parts."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from schemas.messages.balancing_offers import BalancingOffer
from schemas.messages.base import Batch
from schemas.messages.day_ahead import DayAheadOffer
from schemas.messages.metering import MeterReadings
from schemas.messages.scheduling import Notification
from schemas.messages.terms import Day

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
    """Meter readings of one day that are taken together or not at all."""

    parts: Annotated[tuple[MeterReadings, ...], _SOME]
    day: Day

    @model_validator(mode="after")
    def _is_one_day(self) -> Self:
        if other := next((part.day for part in self.parts if part.day != self.day), None):
            raise ValueError(f"expected only readings of {self.day}, got some of {other}")
        return self
