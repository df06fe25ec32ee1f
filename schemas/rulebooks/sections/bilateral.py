"""The [bilateral] section of a rulebook."""

from datetime import time

from schemas.rulebooks.sections.base import Count, Section


class BilateralRules(Section):
    notice_working_days: Count
    days_ahead: Count
    gate: time
    correction_minutes: Count
