"""A rulebook's parameters as they stand on one day, one section a stage.

Files give prices and power as people write them; here they are whole cents and kW.
"""

from collections.abc import Callable
from datetime import date, time
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from schemas.calendar import Calendar, WorkingDays, time_zone
from schemas.errors import RuleError


def _exact(value: object) -> Fraction:
    if isinstance(value, bool) or not isinstance(value, int | Decimal):
        raise ValueError("expected a number")
    if not Decimal(value).is_finite() or abs(Decimal(value).adjusted()) > 15:
        raise ValueError("expected a number of at most 15 digits")
    return Fraction(value)


def _scaled(decimals: int) -> Callable[[object], int]:
    def convert(value: object) -> int:
        scaled = _exact(value) * Fraction(10**decimals)
        if scaled.denominator != 1:
            raise ValueError(f"expected at most {decimals} decimals")
        return scaled.numerator

    return convert


Cents = Annotated[int, BeforeValidator(_scaled(2))]
Kilowatts = Annotated[int, BeforeValidator(_scaled(3)), Field(gt=0)]
Factor = Annotated[Fraction, BeforeValidator(_exact), Field(ge=0)]
Share = Annotated[Factor, Field(le=1)]
Count = Annotated[int, Field(ge=0)]
Minutes = Literal[15, 30, 60]


class Section(BaseModel):
    """`articles` names the article behind each rejection code, and a default."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    articles: dict[str, str] = Field(default_factory=dict)

    def error(self, code: str, reason: str, field: str = "") -> RuleError:
        article = self.articles.get(code) or self.articles.get("default", "")
        return RuleError(code, reason, article, field)

    def require_interval(self, calendar: Calendar, day: date, interval: int, field: str) -> None:
        count = calendar.count(day)
        if not 1 <= interval <= count:
            reason = f"expected an interval from 1 to {count} on {day}, got {interval}"
            raise self.error("no-such-interval", reason, field)

    def require_whole_day(self, calendar: Calendar, day: date, length: int, field: str) -> None:
        count = calendar.count(day)
        if length != count:
            reason = f"expected a value for each of the {count} intervals of {day}, got {length}"
            raise self.error("not-whole-day", reason, field)


class MarketRules(Section):
    zone: str
    time_zone: Annotated[str, AfterValidator(lambda name: time_zone(name).key)]
    holidays: str
    currency: str
    minutes: Minutes


class DayAheadRules(Section):
    minutes: Minutes
    gate: time
    days_ahead: Count
    other_zones: tuple[str, ...]
    price_floor_cents: Cents = Field(alias="price_floor")
    price_cap_cents: Cents = Field(alias="price_cap")
    declared_prices: Literal["scale", "thresholds"]
    low_threshold_cents: Cents = Field(alias="low_threshold")
    high_threshold_cents: Cents = Field(alias="high_threshold")
    quantity_step_kw: Kilowatts = Field(alias="quantity_step")
    max_pairs: Count
    strict_prices: bool
    first_price_cents: Cents = Field(alias="first_price")
    time_limit_seconds: Count


class IntradayRules(Section):
    minutes: Minutes
    opens: time
    closes_minutes_before: Count
    price_floor_cents: Cents = Field(alias="price_floor")
    price_cap_cents: Cents = Field(alias="price_cap")


class SchedulingRules(Section):
    days_ahead: Count
    final_minutes_before: Count


class BalancingRules(Section):
    gate: time
    days_ahead: Count
    max_pairs: Count
    mfrr_lead_minutes: Count


class SettlementRules(Section):
    method: Literal["dual_price", "single_price"]
    deficit_factor: Factor
    deficit_cap: Factor
    surplus_factor: Factor
    surplus_floor: Factor
    surplus_cap: Factor
    surplus_control: Factor
    surplus_correction: Factor
    band_factor: Factor
    penalty_up: Factor
    penalty_down: Factor
    retained_share: Share


class InvoicingRules(Section):
    tax_rate: Share
    due_working_days: Count


class Rules(BaseModel):
    """The whole rulebook on one day."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    market: MarketRules
    registry: Section
    day_ahead: DayAheadRules
    intraday: IntradayRules
    scheduling: SchedulingRules
    balancing: BalancingRules
    metering: Section
    settlement: SettlementRules
    invoicing: InvoicingRules

    @property
    def calendar(self) -> Calendar:
        """The intervals of notifications, balancing, meters and settlement."""
        return Calendar(self.market.time_zone, self.market.minutes)

    @property
    def day_ahead_calendar(self) -> Calendar:
        return Calendar(self.market.time_zone, self.day_ahead.minutes)

    @property
    def intraday_calendar(self) -> Calendar:
        return Calendar(self.market.time_zone, self.intraday.minutes)

    @property
    def working_days(self) -> WorkingDays:
        return WorkingDays(self.market.holidays)
