"""The [invoicing] section of a rulebook."""

from pydantic import Field

from schemas.messages.contacts import Iban, PostalAddress
from schemas.messages.invoicing import InvoiceProfile
from schemas.rulebooks.sections.base import Cents, Count, Section, Share


class OperatorDetails(Section):
    name: str
    tax_id: str = ""
    address: str = ""
    iban: Iban = ""
    postal_address: PostalAddress | None = None
    registration_number: str = ""


class InvoicingRules(Section):
    market_operator: OperatorDetails
    system_operator: OperatorDetails
    profile: InvoiceProfile = InvoiceProfile.EN_16931
    tax_rate: Share
    reverse_charge: bool = False
    market_operator_reverse_charge: bool = False
    system_operator_reverse_charge: bool = False
    tariff_cents: Cents = Field(alias="tariff", ge=0)
    due_working_days: Count
    yearly_interest: Share
    note_dispute_working_days: Count
    note_decision_working_days: Count
    note_correction_working_days: Count
    dispute_working_days: Count
    decision_working_days: Count
    late_dispute_months: Count
