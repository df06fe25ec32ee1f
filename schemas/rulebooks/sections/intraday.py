"""The [intraday] section of a rulebook."""

from datetime import time

from pydantic import Field

from schemas.messages.terms import MAX_POWER_KW
from schemas.rulebooks.sections.base import Cents, Count, Kilowatts, Minutes, Section


class IntradayRules(Section):
    minutes: Minutes
    products: tuple[Count, ...]
    user_defined_contracts: bool
    self_trades: bool
    opens: time
    closes_minutes_before: Count
    price_floor_cents: Cents = Field(alias="price_floor")
    price_cap_cents: Cents = Field(alias="price_cap")
    guarantee_required: bool
    max_order_kw: Kilowatts = Field(MAX_POWER_KW, alias="max_order")
    # Invoicing can revise a note for two weeks at least.
    cancellation_days: Count = Field(7, le=14)
    quantity_step_kw: Kilowatts = Field(1, alias="quantity_step")
    # A contract that a user defines starts and ends on a multiple of this.
    user_contract_step_minutes: Minutes = 15
    good_till_time_orders: bool = True
    iceberg_orders: bool = True
    # Each slice can be a trade of its own, so their number bounds the work of one order.
    max_iceberg_slices: Count = Field(100, ge=1, le=1000)
    baskets: bool = True
    self_trade_prevention: bool = True
    dead_man_timer: bool = True

    def lengths_minutes(self, intervals: int) -> list[int]:
        """Each length that is traded when it starts on a multiple of itself, in so long a day."""
        step = self.user_contract_step_minutes if self.user_defined_contracts else None
        every = range(self.minutes, intervals * self.minutes + 1, self.minutes)
        return [each for each in every if each in self.products or (step and not each % step)]
