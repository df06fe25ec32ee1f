"""What the scheduling stage remembers."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date

from schemas._responsibility import is_party, part_of, parties_by_interval
from schemas.calendar import MINUTE, ONE_DAY
from schemas.messages.aggregation import MeteredPosition
from schemas.messages.balancing import BalancingEnergy
from schemas.messages.day_ahead_results import AuctionSummary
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
    PartySize,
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
        self.handed_over = self.table("handed-over", Notification)
        self.rights = self.table("rights", AllocateCapacity)
        self.auctions = self.table("auctions", AuctionSummary)
        self.exchange = self.table("exchange", ExchangePosition)
        self.positions = self.table("positions", ContractedPosition)
        self.closed_exchange = self.daily_table("closed-exchange", ExchangePosition)
        self.closed_positions = self.daily_table("closed-positions", ContractedPosition)
        self.sizes = self.table("sizes", PartySize)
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
        # Indexes, so that one party's news costs the same however many parties there are.
        # They may hold too much, but never too little.
        self._named_by: defaultdict[tuple[date, str], set[str]] = defaultdict(set)
        self._members: dict[date, defaultdict[str, set[str]]] = {}

    def reindex(self) -> None:
        self._named_by.clear()
        self._members.clear()
        for notification in self.notifications.values():
            self.index(notification)

    def index(self, notification: Notification) -> None:
        for line in notification.lines:
            if line.kind is LineKind.EXCHANGE:
                self._named_by[notification.day, line.reference].add(notification.participant)

    def may_name(self, party: str, day: date) -> list[Notification]:
        """The notifications that have an exchange with a party, and perhaps some that had."""
        keys = (f"{day}/{other}" for other in self._named_by.get((day, party), ()))
        return [self.notifications[key] for key in keys if key in self.notifications]

    def possible_members(self, party: str, day: date) -> set[str]:
        """Everyone who may be in a party's group at some time of a day.

        A delivery day can reach into the national days on either side.
        """
        if day not in self._members:
            members = self._members[day] = defaultdict(set)
            for code in self.register.participants:
                for on in (day - ONE_DAY, day, day + ONE_DAY):
                    members[self.register.account_of(code, on)].add(code)
        return self._members[day][party] | {party}

    def parties_of(self, code: str, day: date) -> list[str]:
        """Who answers for a participant in each interval."""
        return parties_by_interval(self.register, code, day, self.rulebook.on(day))

    def is_left_bank(self, party: str, day: date) -> bool:
        roles = Role.LEFT_BANK, Role.VIRTUAL_PARTY
        return any(self.register.has_role(party, day, role) for role in roles)

    def lines(self, party: str, day: date, kind: LineKind) -> list[NotificationLine]:
        """A party that has since joined a group no longer has a say."""
        notification = self.notifications.get(f"{day}/{party}")
        if notification is None or not is_party(self.register, party, day, self.rulebook.on(day)):
            return []
        lines = [line for line in notification.lines if line.kind is kind]
        if self.register.party_of(party, day) == party:
            return lines
        parties = self.parties_of(party, day)  # It answers for itself in the last hour alone.
        return [line.but(power_kw=part_of(line.power_kw, parties, party)) for line in lines]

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
