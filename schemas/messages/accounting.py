"""Monthly accounting under ANRE 75/2002. A buyer is a distributor or an eligible consumer."""

from datetime import date
from enum import StrEnum
from typing import Annotated

from pydantic import AfterValidator, Field

from schemas.messages.aggregation import Total
from schemas.messages.base import Message, Record, Submission
from schemas.messages.terms import Code, Id, Month, PowerOrZero

MAX_ROWS = 10_000
MAX_DISTRIBUTORS = 100
HOURS = 24

Year = Annotated[int, Field(ge=2001, le=2099)]
TwelveMonths = Annotated[tuple[Total, ...], Field(min_length=12, max_length=12)]


def _whole_day(power_kw: tuple[int, ...]) -> tuple[int, ...]:
    if len(power_kw) not in (0, 1, HOURS):
        raise ValueError(
            f"expected one value for the day, or {HOURS} by the hour, got {len(power_kw)}"
        )
    return power_kw


Hourly = Annotated[tuple[PowerOrZero, ...], Field(max_length=HOURS), AfterValidator(_whole_day)]


class LoadCurve(Record):
    """The hourly load, or available power, on a characteristic day that the parties have named."""

    day: Id
    power_kw: Annotated[Hourly, Field(min_length=1)]


class CurveBalance(Record):
    """All forecasts for one characteristic day, by the hour."""

    day: str
    load_kw: tuple[int, ...]
    available_kw: tuple[int, ...]
    uncovered_kw: tuple[int, ...]


class ForecastYear(Submission):
    """A buyer's consumption in each month of a year, or else a producer's deliveries.

    `peak_kw` is the buyer's peak load, or the producer's available power. It stands for every
    hour of a characteristic day that `curves` leave out.
    """

    year: Year
    energy_wh: TwelveMonths
    peak_kw: PowerOrZero
    curves: Annotated[tuple[LoadCurve, ...], Field(max_length=100)] = ()


class YearlyBalance(Message):
    """The sums of a year's forecasts. `uncovered_wh` is what must come from elsewhere."""

    year: int
    consumption_wh: tuple[int, ...]
    production_wh: tuple[int, ...]
    uncovered_wh: tuple[int, ...]
    peak_kw: int
    available_kw: int
    curves: tuple[CurveBalance, ...] = ()

    @property
    def key(self) -> str:
        return str(self.year)


class Supply(Record):
    """A month's energy under a contract, as it enters the transmission grid.

    In a plan, `power_kw` is its curve on the month's characteristic day; without one it is even.
    """

    seller: Code
    buyer: Code
    energy_wh: Total
    power_kw: Hourly = ()


class PlanMonth(Submission):
    """A buyer's forecast for a month, and the contracts that are to cover it.

    With `load_kw`, its load on the month's characteristic day, power is balanced as well.
    """

    month: Month
    consumption_wh: Total
    supplies: Annotated[tuple[Supply, ...], Field(max_length=100)]
    load_kw: Hourly = ()


class ConfirmSupply(Submission):
    """How much of a buyer's plan the seller will supply.

    Without `power_kw` it confirms the same part of the planned power as of the energy.
    """

    month: Month
    buyer: Code
    energy_wh: Total
    power_kw: Hourly = ()


class PlanRegulated(Submission):
    """What a regulated source plans to deliver in a month, to be shared among the distributors.

    `power_kw` is its curve on the month's characteristic day; without one it is even.
    """

    month: Month
    energy_wh: Total
    power_kw: Hourly = ()


class BalanceLevel(StrEnum):
    COVERED = "covered"
    UNCONFIRMED = "unconfirmed"
    DEFICIT = "deficit"
    CRITICAL = "critical"


class PowerBalance(Record):
    """A buyer's characteristic day, by the hour."""

    load_kw: tuple[int, ...]
    regulated_kw: tuple[int, ...]
    confirmed_kw: tuple[int, ...]
    deficit_kw: tuple[int, ...]


class MonthlyBalance(Message):
    """A buyer's coming month, and the sellers that have not confirmed all that it planned."""

    copy_for: str
    buyer: str
    month: str
    issued_on: date
    level: BalanceLevel
    consumption_wh: int
    regulated_wh: int
    confirmed_wh: int
    deficit_wh: int
    unconfirmed: tuple[str, ...]
    power: PowerBalance | None = None

    @property
    def key(self) -> str:
        return f"{self.month}/{self.buyer}"

    @property
    def recipient(self) -> str:
        return self.copy_for


class ConfirmationRequest(Message):
    """Asks a seller again to confirm what a buyer has planned."""

    month: str
    supply: Supply

    @property
    def recipient(self) -> str:
        return self.supply.seller


class ReferenceConsumption(Record):
    """A distributor's October to September, and the eligible consumers' part in it."""

    distributor: Code
    consumed_wh: Total
    eligible_wh: Total = 0


class SetRegulatedShares(Submission):
    """The system operator enters the consumption from which a year's approved shares follow."""

    year: Year
    consumption: Annotated[
        tuple[ReferenceConsumption, ...], Field(min_length=1, max_length=MAX_DISTRIBUTORS)
    ]


class FlowKind(StrEnum):
    ENTERED = "entered"
    REGULATED = "regulated"
    DELIVERED = "delivered"
    TRANSIT = "transit"


class GridFlow(Record):
    """A month's energy into the transmission grid, or out of it to a buyer or in transit.

    What enters for a transit is an `entered` flow of the same party.
    """

    party: Code
    kind: FlowKind
    energy_wh: Total


class AccountMonth(Submission):
    """The system operator's readings of a month. Without `supplies`, those confirmed count.

    With a transit it gives the constant losses, and the variable ones as calculated without it.
    """

    month: Month
    flows: Annotated[tuple[GridFlow, ...], Field(min_length=1, max_length=MAX_ROWS)]
    supplies: Annotated[tuple[Supply, ...], Field(max_length=MAX_ROWS)] | None = None
    constant_losses_wh: Total | None = None
    variable_without_transit_wh: Total | None = None


class MonthlyStatement(Message):
    """A party's month. `balancing_wh` is positive when it took more than it had.

    It bears the constant and variable losses for what it took out. `supplier_losses_wh` is the
    same loss shared by what entered, of which `supplier_variable_wh` is variable.
    """

    month: str
    revision: int
    party: str
    binding: bool
    entered_wh: int
    delivered_wh: int
    transit_wh: int
    constant_losses_wh: int
    variable_losses_wh: int
    supplier_losses_wh: int
    supplier_variable_wh: int
    regulated_wh: int
    supplies: tuple[Supply, ...]
    balancing_wh: int

    @property
    def key(self) -> str:
        return f"{self.month}/{self.revision}/{self.party}"

    @property
    def recipient(self) -> str:
        return self.party


class GridLosses(Message):
    """The transmission grid's month. `transit_adds` says that transit bore the extra losses."""

    month: str
    revision: int
    entered_wh: int
    losses_wh: int
    constant_wh: int
    transit_adds: bool

    @property
    def key(self) -> str:
        return self.month
