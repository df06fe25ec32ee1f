"""Runs, statements and invoices. Amounts are positive when the participant receives."""

from datetime import date
from enum import StrEnum

from schemas.messages.aggregation import MeteredPosition
from schemas.messages.balancing import BalancingEnergy
from schemas.messages.base import Message, Offset, Record, Submission
from schemas.messages.reserves import ReserveDelivery
from schemas.messages.scheduling import ContractedPosition
from schemas.messages.terms import MARKET_OPERATOR, SYSTEM_OPERATOR, Month
from schemas.messages.trades import ExchangePosition


class SettleMonth(Submission):
    """Settle and invoice a month that has ended. The answer comes with the result."""

    month: Month


class StartRun(Submission):
    """A request to settle whose upstream stages have all finished the month."""

    month: Month


class DayInput(Record):
    """All that settlement needs to know of one day."""

    day: date
    day_ahead_price_cents: tuple[int, ...]
    contracted: tuple[ContractedPosition, ...]
    metered: tuple[MeteredPosition, ...]
    balancing: tuple[BalancingEnergy, ...]
    exchange: tuple[ExchangePosition, ...] = ()
    reserves: tuple[ReserveDelivery, ...] = ()


class RunInput(Message):
    """One day of what a run read, kept so that it can be repeated after compaction."""

    month: str
    run: int
    input: DayInput

    @property
    def key(self) -> str:
        return f"{self.month}/{self.run}/{self.input.day}"


class ImbalancePrices(Message):
    """The settled price of a deficit and of a surplus in each interval of a day."""

    day: date
    minutes: int
    deficit_price_cents: tuple[int, ...]
    surplus_price_cents: tuple[int, ...]

    @property
    def key(self) -> str:
        return str(self.day)


class Charge(StrEnum):
    DAY_AHEAD_SALES = "day_ahead_sales"
    DAY_AHEAD_PURCHASES = "day_ahead_purchases"
    INTRADAY_SALES = "intraday_sales"
    INTRADAY_PURCHASES = "intraday_purchases"
    BALANCING_UP = "balancing_up"
    BALANCING_DOWN = "balancing_down"
    START_UP = "start_up"
    HOT_RESERVE = "hot_reserve"
    PENALTIES = "penalties"
    RESERVE_CAPACITY = "reserve_capacity"
    RESERVE_PENALTIES = "reserve_penalties"
    SURPLUS = "surplus"
    DEFICIT = "deficit"
    REDISTRIBUTION = "redistribution"

    @property
    def operator(self) -> str:
        """Who is on the other side (ANRE 283/2020, points 632 and 633)."""
        on_exchange = self.endswith(("_sales", "_purchases"))
        return MARKET_OPERATOR if on_exchange else SYSTEM_OPERATOR


class StatementLine(Record):
    """The month's total of one charge, before tax."""

    charge: Charge
    energy_wh: int
    amount_cents: int


class Statement(Message):
    """A participant's month. For a party, the two series cover the month's intervals."""

    month: str
    run: int
    participant: str
    issued_ms: int
    lines: tuple[StatementLine, ...]
    imbalance_wh: tuple[int, ...]
    imbalance_cents: tuple[int, ...]

    @property
    def key(self) -> str:
        return f"{self.month}/{self.run}/{self.participant}"

    @property
    def recipient(self) -> str:
        return self.participant

    def total(self, *charges: Charge) -> int:
        return sum(line.amount_cents for line in self.lines if line.charge in charges)


class SettlementRun(Message):
    """The last message of a run. `offsets` is how far it read each topic.

    `residual_cents` is the system operator's extra cost, or revenue if negative, and
    `retained_cents` the part of it that the operator keeps.
    """

    month: str
    run: int
    issued_ms: int
    residual_cents: int
    retained_cents: int
    offsets: tuple[Offset, ...]

    @property
    def key(self) -> str:
        return f"{self.month}/{self.run}"


class Invoice(Message):
    """What `payer` owes `issuer` for one charge of one month. Each issuer numbers its own."""

    issuer: str
    sequence: int
    payer: str
    month: str
    run: int
    charge: Charge
    energy_wh: int
    currency: str
    net_cents: int
    tax_cents: int
    issued_on: date
    due_on: date

    @property
    def number(self) -> str:
        return f"{self.issuer}-{self.sequence:06}"

    @property
    def total_cents(self) -> int:
        return self.net_cents + self.tax_cents

    @property
    def key(self) -> str:
        return self.number

    @property
    def recipient(self) -> str:
        return self.payer if self.issuer == self.charge.operator else self.issuer
