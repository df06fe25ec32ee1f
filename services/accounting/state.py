"""What the accounting stage remembers."""

from datetime import date

from schemas.messages import accounting
from schemas.messages.accounting import Supply
from schemas.messages.registry import Role
from schemas.rulebooks.rulebook import Rulebook
from streams.state import State

BUYERS = (Role.DISTRIBUTION_OPERATOR, Role.ELIGIBLE_CONSUMER)


class AccountingState(State):
    def __init__(self, rulebook: Rulebook) -> None:
        super().__init__(rulebook)
        self.consumption = self.table("consumption", accounting.ForecastYear)
        self.production = self.table("production", accounting.ForecastYear)
        self.years = self.table("years", accounting.YearlyBalance)
        self.shares = self.table("shares", accounting.SetRegulatedShares)
        self.plans = self.table("plans", accounting.PlanMonth)
        self.regulated = self.table("regulated", accounting.PlanRegulated)
        self.confirmations = self.table("confirmations", accounting.ConfirmSupply)
        self.balances = self.table("balances", accounting.MonthlyBalance)
        self.losses = self.table("losses", accounting.GridLosses)

    def is_buyer(self, code: str, day: date) -> bool:
        return any(self.register.has_role(code, day, role) for role in BUYERS)

    def weights(self, month: str) -> dict[str, int]:
        """The distributors' consumption without their eligible consumers (ANRE 75/2002, 6.3.2)."""
        rows = self.shares[month[:4]].consumption if month[:4] in self.shares else ()
        return {each.distributor: each.consumed_wh - each.eligible_wh for each in rows}

    def confirmed(self, month: str, planned: Supply) -> Supply:
        """The part of a planned supply that its seller has confirmed."""
        answer = self.confirmations.get(f"{month}/{planned.buyer}/{planned.seller}")
        return planned.but(energy_wh=min(planned.energy_wh, answer.energy_wh if answer else 0))
