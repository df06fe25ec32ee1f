"""The [metering] section of a rulebook."""

from schemas.rulebooks.sections.base import Count, Section


class MeteringRules(Section):
    overdue_days: Count
    interpolated_minutes: Count
    reference_weeks: Count
    correction_days: Count
    presented_working_day: Count
    contest_working_days: Count
    decision_working_days: Count
