"""What grid operators report to the balancing market: regulation, failures and curtailment."""

from typing import Annotated

from pydantic import Field

from schemas.messages.balancing import Energy
from schemas.messages.base import Message, Record, Submission
from schemas.messages.terms import (
    Code,
    Day,
    Explanation,
    Id,
    Instant,
    Power,
)

MAX_REPORT_LINES = 50_000


class RegulatedEnergy(Record):
    """The aFRR energy that the controller ordered from a unit in an interval."""

    unit: Code
    interval: int
    up_wh: Energy
    down_wh: Energy


class ControllerReport(Submission):
    """The frequency controller's orders. A later report replaces the lines that it repeats."""

    day: Day
    lines: Annotated[tuple[RegulatedEnergy, ...], Field(max_length=MAX_REPORT_LINES)]


class ReportServiceFailure(Submission):
    """A unit was not ready as its start-up or hot reserve required, and is not paid for it."""

    activation_id: Id
    reason: Explanation


class Curtail(Submission):
    """A grid operator restricts a renewable plant by this much, as a last resort.

    `for_grid_security` says that the cause is in the grid, where other units cannot help.
    """

    unit: Code
    start_ms: Instant
    end_ms: Instant
    power_kw: Power
    reason: Explanation
    for_grid_security: bool = False


class Curtailment(Message):
    """The record of a curtailment, for the owner and for the yearly report to the regulator."""

    curtailment_id: str
    operator: str
    owner: str
    unit: str
    start_ms: int
    end_ms: int
    power_kw: int
    energy_wh: int
    reason: str
    for_grid_security: bool

    @property
    def key(self) -> str:
        return f"{self.operator}/{self.curtailment_id}"

    @property
    def recipient(self) -> str:
        return self.owner
