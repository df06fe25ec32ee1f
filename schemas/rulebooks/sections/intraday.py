"""The [intraday] section of a rulebook."""

from datetime import time

from pydantic import Field

from schemas.rulebooks.sections.base import Cents, Count, Minutes, Section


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
