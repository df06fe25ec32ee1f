"""The [settlement] section of a rulebook."""

from typing import Literal

from schemas.rulebooks.sections.base import Count, Factor, Section, Share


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
    pays_pure_traders: bool
    single_price_bound: Factor
    closure_tolerance: Share
    trial_price_days: Count
