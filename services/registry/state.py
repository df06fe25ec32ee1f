"""What the registry remembers beside the register itself."""

from datetime import date

from schemas.messages.base import Submission
from schemas.messages.emergency import MarketSuspension
from schemas.messages.invoicing import Billing
from schemas.messages.payments import PaymentOrder
from schemas.messages.people import PersonalToken
from schemas.messages.priority_group import FormPriorityGroup
from schemas.messages.registrations import (
    AdmissionStatus,
    BalancingGuarantee,
    GuaranteeCover,
    Registration,
    RunningCost,
)
from schemas.messages.registry import EnteredVersion, Entry, EntryUse, RequestTransfer, Role
from schemas.messages.settlement import SettlementRun
from schemas.messages.standing import GuaranteeStatus
from schemas.messages.terms import MARKET_OPERATOR, Admission, Market
from schemas.register import require_operator
from schemas.rulebooks.rulebook import Rulebook
from schemas.standings import Standings
from streams.state import State


class RegistryState(State):
    def __init__(self, rulebook: Rulebook) -> None:
        super().__init__(rulebook)
        self.transfers = self.table("transfers", RequestTransfer)
        self.registrations = self.table("registrations", Registration)
        self.covers = self.table("covers", GuaranteeCover)
        self.costs = self.table("costs", RunningCost)
        self.orders = self.table("orders", PaymentOrder)
        self.billings = self.table("billings", Billing)
        self.guarantees = self.table("balancing-guarantees", BalancingGuarantee)
        self.priority_group = self.table("priority-group", FormPriorityGroup)
        self.suspended_markets = self.table("suspended-markets", MarketSuspension)
        self.standings = {
            market: Standings(market, self.table(f"{market}-guarantees", GuaranteeStatus), {})
            for market in Market
        }
        self.entered = self.table("entered", EnteredVersion)
        self.uses = self.table("uses", EntryUse)
        self.voided = self.table("voided", Entry)
        self.tokens = self.table("tokens", PersonalToken)
        self.settled = self.table("settled", SettlementRun)

    def registration(self, holder: str, admission: Admission, day: date) -> Registration:
        """One of which nothing is on record stands as the market operator entered it."""
        if (participant := self.register.participant(holder, day)) is None:
            rules, reason = self.rulebook.on(day).registry, f"{holder} is not registered on {day}"
            raise rules.error("not-registered", reason, "holder")
        status = AdmissionStatus.ACTIVE
        if admission is Admission.RESPONSIBILITY:
            is_party = Role.BALANCE_RESPONSIBLE in participant.roles
            status = status if is_party else AdmissionStatus.NOT_ADMITTED
        entered = Registration(copy_for=holder, holder=holder, admission=admission, status=status)
        return self.registrations.get(entered.key, entered)

    def require_keeper(self, request: Submission, admission: Admission) -> date:
        """Refuse a request unless this register's operator sent it. Gives today's date."""
        today = self.rulebook.day_of(request.received_ms)
        rules = self.rulebook.on(today).registry
        if admission.operator == MARKET_OPERATOR:
            require_operator(request, rules)
        else:
            self.register.require_system_operator(request.sender, today, rules)
        return today

    def billed_through(self, operator: str) -> str:
        """The last month that an operator has invoiced, or nothing."""
        return self.billings[operator].month if operator in self.billings else ""
