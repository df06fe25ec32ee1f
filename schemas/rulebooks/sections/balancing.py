"""The [balancing] section of a rulebook."""

from datetime import time

from schemas.rulebooks.sections.base import Count, Section


class BalancingRules(Section):
    gate: time
    days_ahead: Count
    max_pairs: Count
    mfrr_lead_minutes: Count
