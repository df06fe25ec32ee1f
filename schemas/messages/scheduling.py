"""Physical notifications, and the positions that follow from them."""

from datetime import date
from enum import StrEnum
from typing import Annotated

from pydantic import Field

from schemas.messages.base import Message, Record, Submission
from schemas.messages.terms import MAX_INTERVALS, Code, Day, PowerSeries, SignedPower

MAX_LINES = 5_000

Reference = Annotated[str, Field(max_length=40)]


class LineKind(StrEnum):
    PRODUCTION = "production"
    CONSUMPTION = "consumption"
    EXCHANGE = "exchange"
    IMPORT = "import"
    EXPORT = "export"
    TRANSIT = "transit"


class NotificationLine(Record):
    """Power in each interval of the day. Only an exchange may be negative: a purchase.

    `reference` is the unit that produces or consumes, the counterparty of an exchange, or the
    zone across the border, from which a transit goes on to `to_zone`. `label` is the party's
    own: it tells apart lines that are summed, such as small plants by fuel, or foreign partners.
    `is_purchase` is the direction in which an XML schedule stated the line, even if all is zero.
    """

    kind: LineKind
    reference: Reference = ""
    power_kw: Annotated[tuple[SignedPower, ...], Field(max_length=MAX_INTERVALS)]
    to_zone: Reference = ""
    label: Annotated[str, Field(max_length=100)] = ""
    is_purchase: bool = False


class Notification(Submission):
    """A balance responsible party's whole plan for a day. It replaces the one before.

    A `version`, if given, must be higher than that one's. The market sets `document_id` when
    the notification came as XML, and `ess_version` when that was a legacy ESS message.
    """

    day: Day
    lines: Annotated[tuple[NotificationLine, ...], Field(max_length=MAX_LINES)]
    version: Annotated[int, Field(ge=1, le=10**9)] | None = None
    document_id: Annotated[str, Field(max_length=60)] = ""
    ess_version: Annotated[str, Field(max_length=10)] = ""


class ScheduleDocument(Submission):
    """A notification as an IEC 62325 or ESS schedule, which is answered in XML of the same kind."""

    content: bytes


class AllocateCapacity(Submission):
    """The transmission operator sets all of a holder's right to one direction of a border."""

    holder: Code
    day: Day
    from_zone: Annotated[Reference, Field(min_length=1)]
    to_zone: Annotated[Reference, Field(min_length=1)]
    power_kw: PowerSeries


class MatchRule(StrEnum):
    SMALLER_VALUE = "smaller_value"
    OPPOSITE_DIRECTIONS = "opposite_directions"
    NOT_NOTIFIED = "not_notified"
    EXCHANGE_PREVAILS = "exchange_prevails"
    CAPACITY_RIGHT = "capacity_right"


class Mismatch(Record):
    """A value that does not count as notified.

    For an exchange all three values are sales by the party that is told. Across a border,
    `counterparty` is the path, such as RO>MD, and `theirs_wh` the right that was left.
    """

    counterparty: str
    interval: int
    ours_wh: int
    theirs_wh: int
    validated_wh: int
    rule: MatchRule


class OfParty(Message):
    """Something about one party's day."""

    party: str
    day: date

    @property
    def key(self) -> str:
        return f"{self.day}/{self.party}"

    @property
    def recipient(self) -> str:
        return self.party


class NotificationCheck(OfParty):
    """A party's mismatches, sent whenever they or its version change. Version 0 is none yet."""

    version: int
    mismatches: tuple[Mismatch, ...]


class NotifiedPlan(OfParty):
    """A party's notification as it now stands, from which it can make the next."""

    version: int
    lines: tuple[NotificationLine, ...]


class BorderFlow(Record):
    """Imports from a zone less exports to it, transit included."""

    zone: str
    import_wh: tuple[int, ...]


class ContractedPosition(OfParty):
    """Sales and exports less purchases and imports in each interval, before balancing energy.

    `planned_wh` is the notified production less consumption. A `pure_trader` has neither, and
    is not paid for a surplus. An imbalance that is settled `in_kind` has no price.
    """

    is_running_total = True

    energy_wh: tuple[int, ...]
    planned_wh: tuple[int, ...]
    pure_trader: bool = False
    borders: tuple[BorderFlow, ...] = ()
    in_kind: bool = False


class FinalPosition(OfParty):
    """The contracted position of intervals that have just become final, from `first_interval`."""

    first_interval: int
    energy_wh: tuple[int, ...]


class FinalUntil(Message):
    """Intervals that start at or before this instant have been made final."""

    through_ms: int


class PlannedImbalance(OfParty):
    """A party's planned production less its consumption and its contracted position."""

    is_running_total = True

    imbalance_wh: tuple[int, ...]


class PlannedSystemImbalance(Message):
    """The sum of all parties' planned imbalances: positive if there would be energy to spare."""

    is_running_total = True

    day: date
    imbalance_wh: tuple[int, ...]

    @property
    def key(self) -> str:
        return str(self.day)


class UnitSchedule(Message):
    """A unit's notified production in each interval, or a dispatchable load's consumption."""

    unit: str
    day: date
    power_kw: tuple[int, ...]

    @property
    def key(self) -> str:
        return f"{self.day}/{self.unit}"


class PartySize(OfParty):
    """What a party has used of its size limit in each interval, as scheduling tells the exchange.

    `inward_kw` and `outward_kw` are what it has notified with anyone but the exchange.
    `day_ahead_kw` is its sales less its purchases in the auction.
    """

    is_running_total = True

    inward_kw: tuple[int, ...]
    outward_kw: tuple[int, ...]
    day_ahead_kw: tuple[int, ...]
