"""Physical notifications, and the positions that follow from them."""

from datetime import date
from enum import StrEnum
from typing import Annotated

from pydantic import Field

from schemas.messages.base import Message, Record, Submission
from schemas.messages.terms import MAX_INTERVALS, Day, SignedPower

MAX_LINES = 5_000


class LineKind(StrEnum):
    PRODUCTION = "production"
    CONSUMPTION = "consumption"
    EXCHANGE = "exchange"
    IMPORT = "import"
    EXPORT = "export"


class NotificationLine(Record):
    """Power in each interval of the day. Only an exchange may be negative: a purchase.

    `reference` is the unit that produces, the counterparty of an exchange, or the zone across
    the border. For consumption it is the party's own label, and may be empty.
    """

    kind: LineKind
    reference: Annotated[str, Field(max_length=40)] = ""
    power_kw: Annotated[tuple[SignedPower, ...], Field(max_length=MAX_INTERVALS)]


class Notification(Submission):
    """A balance responsible party's whole plan for a day. It replaces the one before."""

    day: Day
    lines: Annotated[tuple[NotificationLine, ...], Field(max_length=MAX_LINES)]


class MatchRule(StrEnum):
    SMALLER_VALUE = "smaller_value"
    OPPOSITE_DIRECTIONS = "opposite_directions"
    NOT_NOTIFIED = "not_notified"
    EXCHANGE_PREVAILS = "exchange_prevails"


class Mismatch(Record):
    """Two notifications that differ. All three values are sales by the party that is told."""

    counterparty: str
    interval: int
    ours_wh: int
    theirs_wh: int
    validated_wh: int
    rule: MatchRule


class NotificationCheck(Message):
    """A party's mismatches for a day, sent whenever they change. None left means all agrees."""

    party: str
    day: date
    mismatches: tuple[Mismatch, ...]

    @property
    def key(self) -> str:
        return f"{self.day}/{self.party}"

    @property
    def recipient(self) -> str:
        return self.party


class ContractedPosition(Message):
    """Sales and exports less purchases and imports in each interval, before balancing energy.

    `planned_wh` is the notified production less consumption.
    """

    party: str
    day: date
    energy_wh: tuple[int, ...]
    planned_wh: tuple[int, ...]

    @property
    def key(self) -> str:
        return f"{self.day}/{self.party}"

    @property
    def recipient(self) -> str:
        return self.party


class UnitSchedule(Message):
    """A unit's notified production in each interval."""

    unit: str
    day: date
    power_kw: tuple[int, ...]

    @property
    def key(self) -> str:
        return f"{self.day}/{self.unit}"
