"""The [balancing] section of a rulebook."""

from datetime import time
from typing import Literal

from pydantic import Field

from schemas.messages.terms import Product
from schemas.rulebooks.sections.base import Cents, Count, Section


class BalancingRules(Section):
    pricing: Literal["pay_as_bid", "marginal"]
    price_floor: Cents
    price_cap: Cents
    gate: time
    days_ahead: Count
    max_pairs: Count
    standing_notice_days: Count
    afrr_lead_minutes: Count
    afrr_full_minutes: Count
    mfrr_lead_minutes: Count
    mfrr_shortest_minutes: Count
    rr_lead_minutes: Count
    confirmation_time: time
    contest_days: Count
    decision_days: Count
    correction_days: Count
    max_bids: Count = 0
    default_offers: bool = True
    settled_energy: Literal["delivered", "committed"] = "delivered"
    offers_close_minutes_before: dict[Product, Count] = Field(default_factory=dict)

    def lead_minutes(self, product: Product) -> int:
        """The least notice with which a product is ordered."""
        return self.afrr_lead_minutes if product is Product.AFRR else self.ramp_minutes(product)

    def ramp_minutes(self, product: Product) -> int:
        """The time that a unit has to reach the power ordered."""
        if product is Product.AFRR:
            return self.afrr_full_minutes
        return self.mfrr_lead_minutes if product is Product.MFRR else self.rr_lead_minutes
