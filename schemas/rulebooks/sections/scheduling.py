"""The [scheduling] section of a rulebook."""

from schemas.rulebooks.sections.base import Count, Section


class SchedulingRules(Section):
    days_ahead: Count
    final_minutes_before: Count
    capacity_rights: bool
