"""What the priority stage remembers."""

from datetime import date

from schemas.calendar import ONE_DAY, days_of, month_of, months_after
from schemas.messages import priority
from schemas.messages.base import Message, NewDay, Submission
from schemas.messages.day_ahead import DayAheadPrices
from schemas.messages.metering import UnitSum
from schemas.messages.registry import Role
from schemas.rulebooks.rulebook import Rulebook
from schemas.rulebooks.sections import PriorityRules
from streams.state import State


class PriorityState(State):
    def __init__(self, rulebook: Rulebook) -> None:
        super().__init__(rulebook)
        self.units = self.table("priority-units", priority.PriorityUnit)
        self.cogeneration = self.daily_table("cogeneration", priority.DeclareCogeneration)
        self.sums = self.daily_table("sums", UnitSum)
        self.prices = self.daily_table("prices", DayAheadPrices)
        self.deliveries = self.table("deliveries", priority.ReportDeliveries)
        self.moves = self.table("moves", priority.ReportSupplierChange)
        self.unbought = self.table("unbought", priority.ReportUnbought)
        self.runs = self.table("runs", priority.SupportRun)

    def rules(self, month: str) -> PriorityRules:
        return self.rulebook.on(days_of(month)[0]).priority

    def require_central(self, request: Submission) -> date:
        """Gives the day."""
        today = self.rulebook.day_of(request.received_ms)
        rules = self.rulebook.on(today).priority
        self.register.require_role(request.participant, today, Role.CENTRAL_SUPPLIER, rules)
        return today

    def oldest_day(self, today: date) -> date:
        """The first day that is still remembered.

        A month is kept until a month after its meters can no longer be corrected.
        """
        days = self.rulebook.on(today).metering.correction_days
        return months_after((today - days * ONE_DAY).replace(day=1), -1)


def pass_day(state: PriorityState, news: NewDay) -> list[Message]:
    oldest = state.oldest_day(news.today)
    for days in (state.sums, state.prices, state.cogeneration):
        days.discard_before(oldest)
    for months in (state.unbought, state.runs):
        months.discard(lambda row: row.month < month_of(oldest))
    forgotten = months_after(oldest, -2 * state.rulebook.on(oldest).priority.quota_months)
    state.deliveries.discard(lambda row: row.month < month_of(forgotten))
    state.moves.discard(lambda row: row.day < forgotten)
    return []
