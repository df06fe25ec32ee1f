"""Runs and their results. Amounts are positive when the participant receives."""

from datetime import date
from enum import StrEnum

from schemas.messages.base import Message, Offset, Record, Submission
from schemas.messages.charges import Charge, StatementLine
from schemas.messages.scheduling import BorderFlow
from schemas.messages.terms import Month


class Basis(StrEnum):
    """Meter values as they stand, as validated by everyone, or with final quotas as well."""

    MEASURED = "measured"
    APPROVED = "approved"
    FINAL = "final"


class RunRequest(Submission):
    """A run that is not `invoiced` only informs.

    With `skip_unreadable`, it goes without the records of its sources that cannot be read.
    """

    month: Month
    basis: Basis = Basis.MEASURED
    invoiced: bool = True
    skip_unreadable: bool = False


class SettleMonth(RunRequest):
    """Settle a month that has ended, or settle it again. The answer comes with the result."""


class StartRun(RunRequest):
    """A request to settle whose upstream stages have all finished the month."""


class OfRun(Message):
    """A result of one numbered run of a month."""

    month: str
    run: int

    @property
    def key(self) -> str:
        return f"{self.month}/{self.run}"


class ImbalancePrices(OfRun):
    """The price of a deficit and of a surplus in each interval of a day.

    The day begins at `start_ms`, which is before the trading day does where a month is settled
    by the country's own clocks. It is 0 in runs that stored none, which went by trading days.
    """

    day: date
    minutes: int
    deficit_price_cents: tuple[int, ...]
    surplus_price_cents: tuple[int, ...]
    start_ms: int = 0

    @property
    def key(self) -> str:
        return f"{self.day}/{self.run}"


class SystemResult(OfRun):
    """The system in each interval of a day.

    `imbalance_wh` has the sign of the rulebook's method: positive when the system is short
    under two prices, and when it is long under a single price. The cost and revenue leave
    congestion out. `unclosed_wh` is what the parties' imbalances do not account for.
    The day is that of the run's `ImbalancePrices`.
    """

    day: date
    imbalance_wh: tuple[int, ...]
    cost_cents: tuple[int, ...]
    revenue_cents: tuple[int, ...]
    congestion_cents: tuple[int, ...]
    technological_flows: tuple[BorderFlow, ...]
    unclosed_wh: tuple[int, ...]
    consumption_wh: tuple[int, ...]
    beyond_tolerance: tuple[int, ...]

    @property
    def key(self) -> str:
        return f"{self.day}/{self.run}"


class ResidualPart(Record):
    """One term of the residual: positive for a cost of the system operator's."""

    name: str
    amount_cents: int


class ResidualNote(OfRun):
    """The system operator's extra cost, or revenue if negative, and the part that it keeps."""

    parts: tuple[ResidualPart, ...]
    residual_cents: int
    retained_cents: int


class Statement(OfRun):
    """A participant's month with the system operator.

    For a party, the series cover the month's intervals, and the two weights are the deficits and
    surpluses by which it shares in the residual.
    """

    participant: str
    issued_ms: int
    basis: Basis
    invoiced: bool
    lines: tuple[StatementLine, ...]
    imbalance_wh: tuple[int, ...]
    imbalance_cents: tuple[int, ...]
    deficit_weight_wh: int = 0
    surplus_weight_wh: int = 0

    @property
    def number(self) -> str:
        return f"{self.month}/{self.run}/{self.participant}"

    @property
    def key(self) -> str:
        return self.number

    @property
    def recipient(self) -> str:
        return self.participant

    def total(self, *charges: Charge) -> int:
        return sum(line.amount_cents for line in self.lines if line.charge in charges)


class MemberShare(OfRun):
    """A member's part of its group's imbalance money in each interval, and what it would get alone.

    The member gets one copy and its party another. They settle it between themselves.
    """

    copy_for: str
    party: str
    member: str
    imbalance_wh: tuple[int, ...]
    alone_cents: tuple[int, ...]
    amount_cents: tuple[int, ...]

    @property
    def key(self) -> str:
        return f"{self.month}/{self.run}/{self.party}/{self.member}"

    @property
    def recipient(self) -> str:
        return self.copy_for


class SettlementRun(OfRun):
    """The last message of a run, with the rulebook that it used and how far it read each topic."""

    issued_ms: int
    basis: Basis
    invoiced: bool
    residual_cents: int
    retained_cents: int
    rulebook: str
    offsets: tuple[Offset, ...]
