"""Each notification and trade updates the positions and mismatches that it touches."""

from collections.abc import Iterator
from datetime import date

from schemas.calendar import ONE_DAY
from schemas.messages.base import Complete, Message, Tick
from schemas.messages.registry import ParticipantEntry
from schemas.messages.scheduling import (
    ContractedPosition,
    LineKind,
    Mismatch,
    Notification,
    NotificationCheck,
    UnitSchedule,
)
from schemas.messages.terms import Market
from schemas.messages.trades import ExchangePosition
from schemas.rulebooks.rulebook import Rulebook
from schemas.series import Series, negated, summed
from schemas.units import energy_of
from services.scheduling.matching import validate_exchange
from services.scheduling.validation import (
    EXCHANGE_PARTIES,
    check_final_intervals,
    check_notification,
    final_at,
)
from streams.state import State


class SchedulingState(State):
    def __init__(self, rulebook: Rulebook) -> None:
        super().__init__(rulebook)
        self.notifications = self.table("notifications", Notification)
        self.exchange = self.table("exchange", ExchangePosition)
        self.positions = self.table("positions", ContractedPosition)
        self.checks = self.table("checks", NotificationCheck)

    def notified(self, party: str, day: date, kind: LineKind) -> dict[str, Series]:
        """A party's lines of one kind, in Wh, by reference."""
        notification = self.notifications.get(f"{day}/{party}")
        if notification is None or self.register.party_of(party, day) != party:
            return {}
        minutes = self.rulebook.on(day).market.minutes
        return {
            line.reference: tuple(energy_of(power_kw, minutes) for power_kw in line.power_kw)
            for line in notification.lines
            if line.kind is kind
        }


def take_notification(state: SchedulingState, notification: Notification) -> Iterator[Message]:
    party, day, rules = (
        notification.participant,
        notification.day,
        state.rulebook.on(notification.day),
    )
    earlier = state.notifications.get(f"{day}/{party}")
    check_notification(notification, state.register, rules)
    check_final_intervals(notification, earlier, max(notification.received_ms, state.now), rules)
    touched = _counterparties(state, party, day)
    state.notifications[f"{day}/{party}"] = notification
    touched |= _counterparties(state, party, day)
    for each in (party, *sorted(touched - EXCHANGE_PARTIES)):
        yield from _update(state, each, day)
    was, now = _production(earlier), _production(notification)
    for unit in sorted(was.keys() | now.keys()):
        if was.get(unit) != now.get(unit):
            nothing = (0,) * rules.calendar.count(day)
            yield UnitSchedule(unit=unit, day=day, power_kw=now.get(unit, nothing))


def take_exchange_position(state: SchedulingState, position: ExchangePosition) -> Iterator[Message]:
    state.exchange.put(position)
    return _update(
        state, state.register.account_of(position.participant, position.day), position.day
    )


def regroup(state: SchedulingState, entry: ParticipantEntry) -> Iterator[Message]:
    """A change of party moves the member's trades, on the days that it reaches."""
    for day in sorted({position.day for position in state.positions.values()}):
        parties = {position.party for position in state.positions.under(day)}
        if any(f"{day}/{market}/{entry.code}" in state.exchange for market in Market):
            parties.add(state.register.account_of(entry.code, day))
        for party in sorted(parties):
            yield from _update(state, party, day)


def close_days(state: SchedulingState, _: Tick | Complete) -> Iterator[Complete]:
    """A day is done when its last interval is final and both markets have finished it."""
    day = state.rulebook.day_of(state.now)
    rules = state.rulebook.on(day)
    if state.now < final_at(rules.calendar.starts(day)[-1], rules):
        day -= ONE_DAY
    through = min(day, state.complete_through("day-ahead", "intraday"))
    for marker in state.mark_complete("scheduling", through):
        for table in (state.notifications, state.exchange, state.positions, state.checks):
            table.discard(lambda row: row.day <= through)
        yield marker


def _production(notification: Notification | None) -> dict[str, Series]:
    lines = notification.lines if notification else ()
    return {line.reference: line.power_kw for line in lines if line.kind is LineKind.PRODUCTION}


def _counterparties(state: SchedulingState, party: str, day: date) -> set[str]:
    """Those that the party names, those that name it, and the exchange."""
    naming_it = {
        other.participant
        for other in state.notifications.under(day)
        for line in other.lines
        if line.reference == party and line.kind is LineKind.EXCHANGE
    }
    return naming_it | state.notified(party, day, LineKind.EXCHANGE).keys() | EXCHANGE_PARTIES


def _their_view(state: SchedulingState, party: str, other: str, day: date) -> Series | None:
    """The party's sales to another, as the other has notified them."""
    if other not in EXCHANGE_PARTIES:
        theirs = state.notified(other, day, LineKind.EXCHANGE).get(party)
        return theirs and negated(theirs)
    members = [
        position.energy_wh
        for position in state.exchange.under(day)
        if position.market.party == other
        and state.register.account_of(position.participant, day) == party
    ]
    return summed(members, len(members[0])) if members else None


def _update(state: SchedulingState, party: str, day: date) -> Iterator[Message]:
    """The party's position before balancing energy (ANRE 283/2020, point 572), if it moved."""
    count = state.rulebook.on(day).calendar.count(day)
    exchanges, mismatches = _reconcile(state, party, day, count)

    def net(plus: LineKind, minus: LineKind) -> Series:
        taken = map(negated, state.notified(party, day, minus).values())
        return summed([*state.notified(party, day, plus).values(), *taken], count)

    position = ContractedPosition(
        party=party,
        day=day,
        energy_wh=summed([exchanges, net(LineKind.EXPORT, LineKind.IMPORT)], count),
        planned_wh=net(LineKind.PRODUCTION, LineKind.CONSUMPTION),
    )
    if state.positions.get(position.key) != position:
        yield state.positions.put(position)
    check = NotificationCheck(party=party, day=day, mismatches=tuple(mismatches))
    if state.checks.get(check.key) != check:
        yield state.checks.put(check)


def _reconcile(
    state: SchedulingState, party: str, day: date, count: int
) -> tuple[Series, list[Mismatch]]:
    validated, mismatches, nothing = [0] * count, [], (0,) * count
    our_view = state.notified(party, day, LineKind.EXCHANGE)
    for other in sorted(_counterparties(state, party, day)):
        ours, theirs = our_view.get(other), _their_view(state, party, other, day)
        for index, (our, their) in enumerate(zip(ours or nothing, theirs or nothing, strict=True)):
            if our == their:
                validated[index] += our
                continue
            energy_wh, rule = validate_exchange(
                our,
                their,
                with_exchange=other in EXCHANGE_PARTIES,
                both_notified=bool(ours and theirs),
            )
            validated[index] += energy_wh
            mismatches.append(
                Mismatch(
                    counterparty=other,
                    interval=index + 1,
                    ours_wh=our,
                    theirs_wh=their,
                    validated_wh=energy_wh,
                    rule=rule,
                )
            )
    return tuple(validated), mismatches
