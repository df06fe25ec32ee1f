"""The tax on an amount, which goes by its delivery day (ANRE 283/2020, points 648 and 694)."""

from schemas.messages.invoicing import Tax
from schemas.rulebooks.sections import Rules
from schemas.units import rounded


def standard_tax(rules: Rules) -> Tax:
    return Tax(rate_ppm=rounded(rules.invoicing.tax_rate * 1_000_000))
