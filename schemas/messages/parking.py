"""Messages that a stage failed on, which wait for the market operator."""

from datetime import date
from enum import StrEnum
from typing import Annotated

from pydantic import Field

from schemas.messages.base import Message, Submission


class ParkingStatus(StrEnum):
    FAILED = "failed"
    BEHIND = "behind"
    DONE = "done"
    DISCARDED = "discarded"


class ParkedMessage(Message):
    """Another stage's message that a stage failed on, or that must not overtake such a one.

    `day` is the first delivery day that it may bear on, if that is known.
    """

    stage: str
    partition: int
    number: int
    status: ParkingStatus
    writer: str
    kind: str
    message_key: str
    day: date | None
    reason: str

    @property
    def key(self) -> str:
        return f"{self.stage}/{self.partition}/{self.number:09}"

    @property
    def is_waiting(self) -> bool:
        return self.status in (ParkingStatus.FAILED, ParkingStatus.BEHIND)

    def __str__(self) -> str:
        return f"{self.stage} number {self.number}, {self.kind} {self.message_key}".rstrip()


class ParkedRecord(Message):
    """A stage's own copy of a parked message, with the place in its input that it came from."""

    notice: ParkedMessage
    offset: int
    payload: bytes


class RetryParked(Submission):
    """Have a stage try its parked messages again, in their order. Only the market operator may.

    Those whose numbers are in `discard` go to the dead letters instead, which needs a `reason`.
    """

    stage: Annotated[str, Field(max_length=40)]
    partition: int = 0
    discard: Annotated[tuple[int, ...], Field(max_length=10_000)] = ()
    reason: Annotated[str, Field(max_length=2000)] = ""

    @property
    def recipient(self) -> str:
        return self.stage
