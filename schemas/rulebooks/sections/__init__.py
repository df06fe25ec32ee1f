"""A rulebook's parameters as they stand on one day, one section a stage."""

from datetime import date
from functools import cached_property

from pydantic import BaseModel, ConfigDict, Field

from schemas.calendar import Calendar, WorkingDays
from schemas.rulebooks.sections.accounting import AccountingRules
from schemas.rulebooks.sections.balancing import BalancingRules
from schemas.rulebooks.sections.base import Section
from schemas.rulebooks.sections.bilateral import BilateralRules
from schemas.rulebooks.sections.day_ahead import DayAheadRules
from schemas.rulebooks.sections.intraday import IntradayRules
from schemas.rulebooks.sections.invoicing import InvoicingRules
from schemas.rulebooks.sections.market import MarketRules
from schemas.rulebooks.sections.metering import MeteringRules
from schemas.rulebooks.sections.priority import PriorityRules
from schemas.rulebooks.sections.publication import PublicationRules
from schemas.rulebooks.sections.registry import RegistryRules
from schemas.rulebooks.sections.reserves import ReservesRules
from schemas.rulebooks.sections.scheduling import SchedulingRules
from schemas.rulebooks.sections.settlement import SettlementRules
from schemas.rulebooks.sections.tenders import TenderRules
from schemas.rulebooks.sections.watch import WatchRules

__all__ = [
    "AccountingRules",
    "BalancingRules",
    "BilateralRules",
    "DayAheadRules",
    "IntradayRules",
    "InvoicingRules",
    "MarketRules",
    "MeteringRules",
    "PriorityRules",
    "RegistryRules",
    "ReservesRules",
    "Rules",
    "SchedulingRules",
    "Section",
    "SettlementRules",
    "TenderRules",
    "WatchRules",
]


class Rules(BaseModel):
    """The whole rulebook on one day."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    market: MarketRules
    registry: RegistryRules
    day_ahead: DayAheadRules
    intraday: IntradayRules
    bilateral: BilateralRules
    scheduling: SchedulingRules
    balancing: BalancingRules
    metering: MeteringRules
    reserves: ReservesRules
    settlement: SettlementRules
    invoicing: InvoicingRules
    tenders: TenderRules
    accounting: AccountingRules
    publication: PublicationRules
    priority: PriorityRules
    watch: WatchRules = Field(default_factory=WatchRules)

    @cached_property
    def calendar(self) -> Calendar:
        """The intervals of notifications, balancing, meters and settlement."""
        return Calendar(self.market.time_zone, self.market.minutes)

    @cached_property
    def day_ahead_calendar(self) -> Calendar:
        return Calendar(self.market.time_zone, self.day_ahead.minutes)

    @cached_property
    def intraday_calendar(self) -> Calendar:
        return Calendar(self.market.time_zone, self.intraday.minutes)

    @property
    def working_days(self) -> WorkingDays:
        return WorkingDays(self.market.holidays)

    def national_day(self, instant: int) -> date:
        """The day by which responsibility changes hands (OPCOM day-ahead procedure, 6.2.46)."""
        return Calendar(self.market.national_time_zone, self.market.minutes).day_of(instant)
