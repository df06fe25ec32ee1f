"""What the invoicing stage remembers."""

from datetime import date

from schemas.messages.charges import Charge
from schemas.messages.disputes import Dispute
from schemas.messages.invoicing import Accrual, Billing, DailyNote, InvoiceCounter, NoteLine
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

    def accrual(self, operator: str, participant: str, charge: Charge, month: str) -> Accrual:
        new = Accrual(operator=operator, participant=participant, charge=charge, month=month)
        return self.accruals.get(new.key, new)
