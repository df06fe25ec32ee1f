"""The [metering] section of a rulebook."""

from fractions import Fraction

from schemas.rulebooks.sections.base import Count, Factor, Section


class MeteringRules(Section):
    overdue_days: Count
    interpolated_minutes: Count
    reference_weeks: Count
    correction_days: Count
    presented_working_day: Count
    contest_working_days: Count
    decision_working_days: Count
    overload_factor: Factor = Fraction(6, 5)
