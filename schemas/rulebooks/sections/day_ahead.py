"""The [day_ahead] section of a rulebook."""

from datetime import time
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from schemas.messages.terms import Code
from schemas.rulebooks.sections.base import Cents, Count, Kilowatts, Minutes, Section


class Timetable(BaseModel):
    """The clock times of a coupled session, on the day before delivery."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    capacities_due: time
    early_risk: time
    early_deadline: time
    capacity_updates_until: time
    capacity_risk: time
    capacity_deadline: time
    partial_risk: time
    partial_deadline: time
    preliminary_results: time
    results: time
    results_late: time
    full_risk: time
    full_deadline: time
    last_reopening: time
    reopening_minutes: Count
    notify_after_risk: time
    notify_after_decoupling: time


class DayAheadRules(Section):
    minutes: Minutes
    gate: time
    days_ahead: Count
    other_zones: tuple[str, ...]
    borders: tuple[tuple[str, str], ...]
    transfer_agent: Code
    timetable: Timetable | Literal[False]
    auction_currency: str
    price_floor_cents: Cents = Field(alias="price_floor")
    price_cap_cents: Cents = Field(alias="price_cap")
    declared_prices: Literal["scale", "thresholds"]
    low_threshold_cents: Cents = Field(alias="low_threshold")
    high_threshold_cents: Cents = Field(alias="high_threshold")
    second_auction: bool = True
    quantity_step_kw: Kilowatts = Field(alias="quantity_step")
    max_pairs: Count
    strict_prices: bool
    block_shape: Literal["any", "flat"]
    min_block_intervals: Count
    max_block_kw: Kilowatts = Field(alias="max_block_quantity")
    max_blocks: Count
    max_linked_blocks: Count
    max_children: Count
    max_generations: Count
    max_exclusive_blocks: Count = 0
    longer_steps: tuple[Literal[30, 60], ...] = ()
    max_volume_kw: Kilowatts = Field(alias="max_volume")
    within_installed_capacity: bool
    priority_at_zero: bool
    operator_whole_side: bool
    confirmation_minutes: Count
    contest_minutes: Count
    correction_minutes: Count = 20
    schedule_lead_minutes: Count = 60
    first_price_cents: Cents = Field(alias="first_price")
    time_limit_seconds: Count
    guarantee_required: bool
