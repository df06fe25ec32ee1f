"""The [settlement] section of a rulebook."""

from fractions import Fraction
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
    single_price_test: Literal["bound", "three_tests"] = "bound"
    least_imbalance: Share = Fraction(1, 1000)
    most_activation: Factor = Fraction(4)
    most_mismatch: Share = Fraction(5, 1000)
    files_by_national_days: bool = False

    @property
    def has_three_tests(self) -> bool:
        return self.method == "single_price" and self.single_price_test == "three_tests"
