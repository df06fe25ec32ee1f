"""What the invoicing stage remembers."""

from datetime import date

from schemas._tax import standard_tax, tax_on
from schemas.calendar import days_of
from schemas.messages.charges import Charge, DailyAmounts
from schemas.messages.disputes import Dispute
from schemas.messages.invoicing import Accrual, Billing, DailyNote, InvoiceCounter, NoteLine, Tax
from schemas.messages.payments import MonthlyNetting, PaymentOrder
from schemas.messages.registrations import BalancingGuarantee
from schemas.messages.standing import Guarantee
from schemas.rulebooks.rulebook import Rulebook
from streams.state import State


class InvoicingState(State):
    def __init__(self, rulebook: Rulebook) -> None:
        super().__init__(rulebook)
        self.unnoted = self.table("unnoted", NoteLine)
        self.notes = self.daily_table("notes", DailyNote)
        self.accruals = self.table("accruals", Accrual)
        self.daily_amounts = self.table("daily-amounts", DailyAmounts)
        self.nettings = self.table("nettings", MonthlyNetting)
        self.billings = self.table("billings", Billing)
        self.counters = self.table("counters", InvoiceCounter)
        self.orders = self.table("orders", PaymentOrder)
        self.guarantees = self.table("guarantees", Guarantee)
        self.balancing_guarantees = self.table("balancing-guarantees", BalancingGuarantee)
        self.disputes = self.table("disputes", Dispute)

    @property
    def today(self) -> date:
        return self.rulebook.day_of(self.now)

    def accrual(
        self, operator: str, participant: str, charge: Charge, month: str, tax: Tax | None = None
    ) -> Accrual:
        """One that an earlier release began goes on for the days at the month's last rate."""
        whole = Accrual(operator=operator, participant=participant, charge=charge, month=month)
        if whole.key in self.accruals and tax in (None, self.month_end_tax(month)):
            return self.accruals[whole.key]
        new = whole.but(tax=tax)
        return self.accruals.get(new.key, new)

    def month_end_tax(self, month: str) -> Tax:
        return standard_tax(self.rulebook.on(days_of(month)[-1]))

    def tax_on(self, operator: str, participant: str, charge: Charge, day: date) -> Tax:
        return tax_on(charge, operator, participant, day, self.register, self.rulebook.on(day))
