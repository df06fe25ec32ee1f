"""The [invoicing] section of a rulebook."""

from schemas.rulebooks.sections.base import Count, Section, Share


class InvoicingRules(Section):
    tax_rate: Share
    due_working_days: Count
