"""What the scheduling stage remembers."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date

from schemas.calendar import MINUTE
from schemas.messages.aggregation import MeteredPosition
from schemas.messages.balancing import BalancingEnergy
from schemas.messages.intraday import SessionsClosed
from schemas.messages.left_bank import ReturnPlan, ReturnSchedule, VirtualImbalance
from schemas.messages.registrations import BalancingGuarantee
from schemas.messages.registry import Role
from schemas.messages.scheduling import (
    AllocateCapacity,
    ContractedPosition,
    FinalUntil,
    LineKind,
    Notification,
    NotificationCheck,
    NotificationLine,
    PlannedSystemImbalance,
)
from schemas.messages.trades import ExchangePosition
from schemas.rulebooks.rulebook import Rulebook
from schemas.rulebooks.sections import Rules
from schemas.series import Series, negated, summed
from schemas.units import energy_of
from streams.state import State


class SchedulingState(State):
    def __init__(self, rulebook: Rulebook) -> None:
        super().__init__(rulebook)
        self.notifications = self.table("notifications", Notification)
        self.rights = self.table("rights", AllocateCapacity)
        self.exchange = self.table("exchange", ExchangePosition)
        self.positions = self.table("positions", ContractedPosition)
        self.checks = self.table("checks", NotificationCheck)
        self.system = self.table("system", PlannedSystemImbalance)
        self.sessions = self.table("sessions", SessionsClosed)
        self.final = self.table("final", FinalUntil)
        self.left_metered = self.daily_table("left-metered", MeteredPosition)
        self.left_notified = self.daily_table("left-notified", ContractedPosition)
        self.left_balancing = self.daily_table("left-balancing", BalancingEnergy)
        self.returned = self.daily_table("returned", VirtualImbalance)
        self.plans = self.table("return-plans", ReturnPlan)
        self.returns = self.table("returns", ReturnSchedule)
        self.guarantees = self.table("guarantees", BalancingGuarantee)

    def is_left_bank(self, party: str, day: date) -> bool:
        roles = Role.LEFT_BANK, Role.VIRTUAL_PARTY
        return any(self.register.has_role(party, day, role) for role in roles)

    def lines(self, party: str, day: date, kind: LineKind) -> list[NotificationLine]:
        """A party that has since joined a group no longer has a say."""
        notification = self.notifications.get(f"{day}/{party}")
        if notification is None or self.register.party_of(party, day) != party:
            return []
        return [line for line in notification.lines if line.kind is kind]

    def notified(self, party: str, day: date, kind: LineKind) -> dict[str, Series]:
        """A party's lines of one kind, in Wh, summed by reference."""
        minutes = self.rulebook.on(day).market.minutes
        power = by_reference(self.lines(party, day, kind))
        energy = {reference: in_wh(series, minutes) for reference, series in power.items()}
        plan = self.plans.get(str(day)) if self.plans and kind is LineKind.EXCHANGE else None
        if plan and party == plan.return_party:  # Its side of a return is what is owed.
            energy[plan.virtual_party] = negated(plan.owed_wh)
        return energy


def by_reference(lines: Iterable[NotificationLine]) -> dict[str, Series]:
    grouped: defaultdict[str, list[Series]] = defaultdict(list)
    for line in lines:
        grouped[line.reference].append(line.power_kw)
    return {reference: summed(many, len(many[0])) for reference, many in grouped.items()}


def in_wh(power_kw: Series, minutes: int) -> Series:
    wh_per_kw = energy_of(1, minutes)
    return tuple(each * wh_per_kw for each in power_kw)


def final_at(start: int, rules: Rules) -> int:
    """When the interval that starts then can no longer be notified (ANRE 283/2020, point 246)."""
    return start - rules.scheduling.final_minutes_before * MINUTE
