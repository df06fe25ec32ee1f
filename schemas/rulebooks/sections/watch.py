"""The [watch] section of a rulebook. The defaults serve one that extends no shipped rulebook."""

from fractions import Fraction
from typing import Literal

from pydantic import Field

from schemas.rulebooks.sections.base import Cents, Count, Factor, Kilowatts, Section, Share


class WatchRules(Section):
    candle_minutes: Literal[5, 15, 30, 60] = 15
    wash_minutes: Count = 15
    wash_price_share: Share = Fraction(1, 200)
    wash_least_kw: Kilowatts = Field(1_000, alias="wash_least")
    pulled_seconds: Count = Field(10, le=3600)
    pulled_orders: Count = Field(100, ge=1)
    pulled_per_trade: Count = 20
    far_price_share: Factor = Fraction(1, 2)
    far_price_least_cents: Cents = Field(20_000, alias="far_price_least")
    spike_factor: Factor = Fraction(2)
    withheld_share: Share = Fraction(1, 2)
    withheld_least_kw: Kilowatts = Field(20_000, alias="withheld_least")
