"""Base, day and night products (ANRE 283/2020, annex 1, point 25)."""

from datetime import date

from schemas.calendar import days_between, months_after
from schemas.messages.tenders import LoadProfile, TenderTerms
from schemas.rulebooks.rulebook import Rulebook
from schemas.rulebooks.sections import Rules
from schemas.units import energy_of


def delivers(profile: LoadProfile, day: date, rules: Rules) -> list[bool]:
    """Whether a product delivers in each interval of a day.

    The night product has all of a day that is no working day.
    """
    starts, ends, working = rules.tenders.day_starts, rules.tenders.day_ends, rules.working_days
    daytime = [starts <= clock < ends and day in working for clock in rules.calendar.clocks(day)]
    return [profile is LoadProfile.BASE or each == (profile is LoadProfile.DAY) for each in daytime]


def wh_per_kw(terms: TenderTerms, rulebook: Rulebook) -> int:
    """What one kW of the product delivers over its whole period."""
    days = [(day, rulebook.on(day)) for day in days_between(terms.first_day, terms.last_day)]
    minutes = sum(sum(delivers(terms.profile, day, on)) * on.market.minutes for day, on in days)
    return energy_of(1, minutes)


def longer_than(terms: TenderTerms, months: int) -> bool:
    return terms.last_day >= months_after(terms.first_day, months)
