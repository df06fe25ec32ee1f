"""The [reserves] section of a rulebook."""

from schemas.rulebooks.sections.base import Count, Section


class ReservesRules(Section):
    long_notice_months: Count
    short_notice_days: Count
