"""The [day_ahead] section of a rulebook."""

from datetime import time
from typing import Literal

from pydantic import Field

from schemas.rulebooks.sections.base import Cents, Count, Kilowatts, Minutes, Section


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
    block_shape: Literal["any", "flat"]
    min_block_intervals: Count
    max_block_kw: Kilowatts = Field(alias="max_block_quantity")
    max_blocks: Count
    max_linked_blocks: Count
    max_children: Count
    max_generations: Count
    first_price_cents: Cents = Field(alias="first_price")
    time_limit_seconds: Count
    guarantee_required: bool
