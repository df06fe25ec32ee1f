"""The [registry] section of a rulebook."""

from schemas.rulebooks.sections.base import Count, Section, Share


class RegistryRules(Section):
    decision_working_days: Count
    effective_working_days: Count
    withdrawal_working_days: Count
    suspension_months: Count
    revocation_days: Count
    guarantee_warning_share: Share
    guarantee_warning_days: Count
