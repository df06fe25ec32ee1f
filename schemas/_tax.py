"""The tax on an amount, which goes by its delivery day (ANRE 283/2020, points 648 and 694)."""

from datetime import date
from functools import cache

from schemas.messages.charges import Charge
from schemas.messages.invoicing import Tax
from schemas.messages.terms import MARKET_OPERATOR, SYSTEM_OPERATOR
from schemas.register import Register
from schemas.rulebooks.sections import Rules
from schemas.units import divide

# The charges for electricity. All others are for services, energy at a negative price among them.
_BOUGHT_BY_PARTICIPANT = {
    Charge.DAY_AHEAD_PURCHASES,
    Charge.INTRADAY_PURCHASES,
    Charge.BALANCING_DOWN,
    Charge.DEFICIT,
    Charge.QUOTA_ENERGY,
}
_BOUGHT_BY_OPERATOR = {
    Charge.DAY_AHEAD_SALES,
    Charge.INTRADAY_SALES,
    Charge.BALANCING_UP,
    Charge.SURPLUS,
    Charge.TRIAL_ENERGY,
    Charge.PRIORITY_ENERGY,
}
_REVERSED = Tax(rate_ppm=0, reverse_charge=True)


def standard_tax(rules: Rules) -> Tax:
    return _at_rate(*rules.invoicing.tax_rate.as_integer_ratio())


@cache
def _at_rate(numerator: int, denominator: int) -> Tax:
    """The tax at a rate given as a fraction."""
    return Tax(rate_ppm=divide(numerator * 1_000_000, denominator))


def tax_on(
    charge: Charge, operator: str, participant: str, day: date, register: Register, rules: Rules
) -> Tax:
    """Electricity that is sold to a trader bears none: the buyer accounts for it itself.

    Romania's fiscal code, art. 331(2)(e); Moldova's fiscal code, art. 101⁷.
    """
    is_electricity = charge in _BOUGHT_BY_PARTICIPANT or charge in _BOUGHT_BY_OPERATOR
    if is_electricity and rules.invoicing.reverse_charge:
        buyer = participant if charge in _BOUGHT_BY_PARTICIPANT else operator
        if _buys_under_reverse_charge(buyer, day, register, rules):
            return _REVERSED
    return standard_tax(rules)


def _buys_under_reverse_charge(code: str, day: date, register: Register, rules: Rules) -> bool:
    if code == MARKET_OPERATOR:
        return rules.invoicing.market_operator_reverse_charge
    if code == SYSTEM_OPERATOR:
        return rules.invoicing.system_operator_reverse_charge
    buyer = register.participant(code, day)
    return buyer is not None and buyer.reverse_charge
