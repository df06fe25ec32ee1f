"""Priority production, the central supplier and the suppliers' quotas."""

from datetime import date

from schemas.messages.aggregation import Total
from schemas.messages.base import Message, Record, Submission
from schemas.messages.charges import Charge, StatementLine
from schemas.messages.terms import Code, Day, Month, PowerSeries, Price


class SignSupport(Submission):
    """The central supplier's contract for a priority unit, in place of any for the same days.

    It sells a `represented` unit's energy itself, and so pays the whole price for it.
    """

    unit: Code
    first_day: Day
    last_day: Day
    price_cents: Price
    represented: bool = False


class SupportPeriod(Record):
    """The days for which a fixed price holds."""

    first_day: date
    last_day: date
    price_cents: int
    represented: bool


class PriorityUnit(Message):
    """A unit in the register of priority production. Of two periods the later one holds.

    The copy for its grid operator has no periods.
    """

    copy_for: str
    unit: str
    owner: str
    installed_kw: int
    qualified: bool
    periods: tuple[SupportPeriod, ...] = ()

    @property
    def key(self) -> str:
        return self.unit

    @property
    def recipient(self) -> str:
        return self.copy_for


class PrioritySchedule(Message):
    """A priority unit's notified production, for the central supplier and its grid operator."""

    copy_for: str
    unit: str
    day: date
    power_kw: tuple[int, ...]

    @property
    def key(self) -> str:
        return f"{self.day}/{self.unit}"

    @property
    def recipient(self) -> str:
        return self.copy_for


class DeclareCogeneration(Submission):
    """The central supplier records what a plant's heat load allows. No more is supported."""

    unit: Code
    day: Day
    power_kw: PowerSeries


class ReportDeliveries(Submission):
    """What a supplier delivered to final consumers in a month, without grid losses."""

    month: Month
    energy_wh: Total


class ReportSupplierChange(Submission):
    """Consumers who took `yearly_wh` in twelve months leave the sender on a day.

    A second report for the same day and new supplier replaces the first.
    """

    new_supplier: Code
    day: Day
    yearly_wh: Total


class ReportUnbought(Submission):
    """The central supplier records how much of its quota an unregulated supplier cannot buy."""

    supplier: Code
    month: Month
    energy_wh: Total


class PublishQuotas(Submission):
    """The central supplier asks that each supplier be told its quotas for a month."""

    month: Month


class SupplierQuota(Message):
    """On each day of the month the supplier's quota is its `weight_wh` over `whole_wh`."""

    supplier: str
    month: str
    weight_wh: tuple[int, ...]
    whole_wh: int

    @property
    def key(self) -> str:
        return f"{self.month}/{self.supplier}"

    @property
    def recipient(self) -> str:
        return self.supplier


class SettleSupport(Submission):
    """The central supplier asks for a month's statements. A later run corrects the one before."""

    month: Month


class SupportAmount(Record):
    """A unit's interval, a supplier's day, or with no `day` a month's unbought energy.

    `amount_cents` is positive when the participant receives. A supplier has `weight_wh` over
    `whole_wh` of the `pool`, which is energy at a regulated price and otherwise money.
    """

    charge: Charge
    energy_wh: int
    amount_cents: int
    day: date | None = None
    start_ms: int | None = None
    unit: str = ""
    price_cents: int = 0
    day_ahead_cents: int = 0
    pool: int = 0
    weight_wh: int = 0
    whole_wh: int = 0


class SupportStatement(Message):
    """A participant's month with the central supplier, with every amount behind its lines."""

    month: str
    run: int
    central_supplier: str
    participant: str
    issued_on: date
    lines: tuple[StatementLine, ...]
    amounts: tuple[SupportAmount, ...]

    @property
    def key(self) -> str:
        return f"{self.month}/support-{self.run}/{self.participant}"

    @property
    def recipient(self) -> str:
        return self.participant


class SupportRun(Message):
    """All of a run's statements are out.

    `margin_cents` is what the central supplier is left with, counting the `day_ahead_cents` that
    the energy of the units which it represents is worth.
    """

    month: str
    run: int
    central_supplier: str
    issued_on: date
    energy_wh: int
    margin_cents: int
    day_ahead_cents: int

    @property
    def key(self) -> str:
        return f"{self.month}/support-{self.run}"

    @property
    def recipient(self) -> str:
        return self.central_supplier
