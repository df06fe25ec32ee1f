"""What a settlement run reads."""

from datetime import date
from typing import Annotated

from pydantic import Field

from schemas.messages.aggregation import MeteredPosition
from schemas.messages.balancing import BalancingEnergy
from schemas.messages.base import Message, Record, Submission
from schemas.messages.bilateral import BilateralPosition
from schemas.messages.metering import BorderSum, TrialSum
from schemas.messages.reserves import ReserveDelivery
from schemas.messages.scheduling import ContractedPosition
from schemas.messages.terms import MAX_COST_CENTS, MAX_INTERVALS, Day, Price, SignedEnergy
from schemas.messages.trades import ExchangePosition

Costs = Annotated[
    tuple[Annotated[int, Field(ge=-MAX_COST_CENTS, le=MAX_COST_CENTS)], ...],
    Field(max_length=MAX_INTERVALS),
]
Prices = Annotated[tuple[Price, ...], Field(max_length=MAX_INTERVALS)]
Energies = Annotated[tuple[SignedEnergy, ...], Field(max_length=MAX_INTERVALS)]


class SystemFigures(Record):
    """What only the transmission operator knows of each interval. An empty series is all zero.

    `other_export_wh` is the net unintended, netting, frequency and emergency exchange, and
    `other_cost_cents` the net cost of it, or of technological flows. The rest serves a single
    price: the providers' penalties, and the best offers left in the merit order.
    The tests for one price or two need the frequency and the unintended exchange apart, each of
    which is also in `other_export_wh`. Without `consumption_wh` they take the meters' sum.
    """

    other_export_wh: Energies = ()
    other_cost_cents: Costs = ()
    penalties_cents: Costs = ()
    best_up_offer_cents: Prices = ()
    best_down_offer_cents: Prices = ()
    frequency_export_wh: Energies = ()
    unintended_export_wh: Energies = ()
    consumption_wh: Annotated[
        tuple[Annotated[SignedEnergy, Field(ge=0)], ...], Field(max_length=MAX_INTERVALS)
    ] = ()


class ReportSystemDay(Submission):
    """The transmission operator's figures for a day. They replace any earlier ones."""

    day: Day
    figures: SystemFigures


class SystemDay(Message):
    """The transmission operator's latest figures for a day."""

    day: date
    figures: SystemFigures

    @property
    def key(self) -> str:
        return str(self.day)


class PartTimeMember(Record):
    """One that joins or leaves a group within a trading day, and the intervals that it is in it."""

    member: str
    intervals: tuple[int, ...]


class Group(Record):
    """A party and those it answers for. The central supplier's group shares in proportion."""

    party: str
    members: tuple[str, ...]
    proportional: bool = False
    part_time: tuple[PartTimeMember, ...] = ()


class DayInput(Record):
    """All that settlement needs to know of one day.

    The exchange's and the bilateral positions serve only to share a group's imbalance.
    """

    day: date
    day_ahead_price_cents: tuple[int, ...]
    contracted: tuple[ContractedPosition, ...]
    metered: tuple[MeteredPosition, ...]
    balancing: tuple[BalancingEnergy, ...]
    reserves: tuple[ReserveDelivery, ...] = ()
    system: SystemFigures = SystemFigures()
    borders: tuple[BorderSum, ...] = ()
    trials: tuple[TrialSum, ...] = ()
    trial_price_cents: int = 0
    groups: tuple[Group, ...] = ()
    exchange: tuple[ExchangePosition, ...] = ()
    bilateral: tuple[BilateralPosition, ...] = ()


class RunInput(Message):
    """One day of what a run read, kept so that it can be repeated after compaction."""

    month: str
    run: int
    input: DayInput

    @property
    def key(self) -> str:
        return f"{self.month}/{self.run}/{self.input.day}"
