"""Each notification, right and trade updates the parties that it touches, as it arrives."""

from collections.abc import Iterable, Iterator
from datetime import date

from schemas.messages.base import Message
from schemas.messages.day_ahead_results import AuctionSummary
from schemas.messages.registry import ParticipantEntry, Role
from schemas.messages.scheduling import (
    AllocateCapacity,
    Notification,
    NotificationLine,
    NotifiedPlan,
    UnitSchedule,
)
from schemas.messages.trades import ExchangePosition
from schemas.series import Series
from services.scheduling._closed_days import correct_closed, corrected_finals
from services.scheduling._references import answers_for
from services.scheduling._transfers import hand_over, standing_lines
from services.scheduling._units import shared_schedules
from services.scheduling.borders import right_users
from services.scheduling.exchanges import counterparties, split_by_party
from services.scheduling.positions import update
from services.scheduling.returns import return_parties
from services.scheduling.size import check_size
from services.scheduling.state import SchedulingState, by_reference
from services.scheduling.validation import (
    check_final_intervals,
    check_notification,
    name_of,
    unit_schedules,
)


def take_notification(state: SchedulingState, notification: Notification) -> Iterator[Message]:
    party, day = notification.participant, notification.day
    rules, earlier = state.rulebook.on(day), state.notifications.get(f"{day}/{party}")
    check_notification(notification, state.register, rules)
    last = (earlier.version or 0) if earlier else 0
    if notification.version is not None and notification.version <= last:
        reason = f"expected a version above {last}, got {notification.version}"
        raise rules.scheduling.error("stale-version", reason, "version")
    now = max(notification.received_ms, state.now)
    standing = standing_lines(state, notification, earlier, now)
    check_final_intervals(_by_name(standing), _by_name(notification.lines), day, now, rules)
    check_size(state, notification, earlier)
    touched = counterparties(state, party, day)
    if state.is_left_bank(party, day):
        touched |= return_parties(state, day)
    version = notification.version or last + 1
    state.notifications[f"{day}/{party}"] = notification.but(version=version)
    yield NotifiedPlan(party=party, day=day, version=version, lines=notification.lines)
    state.index(notification)
    hand_over(state, earlier)
    for each in (party, *sorted(touched | counterparties(state, party, day))):
        yield from update(state, each, day)
    was, comes = (
        unit_schedules(each) | shared_schedules(each, state.register, rules)
        for each in (earlier, notification)
    )
    for unit in sorted(was.keys() | comes.keys()):
        if was.get(unit) != comes.get(unit) and answers_for(
            party, unit, day, state.register, rules
        ):
            nothing = (0,) * rules.calendar.count(day)
            power_kw = _shared_unit_schedule(state, unit, day) or comes.get(unit, nothing)
            yield UnitSchedule(unit=unit, day=day, power_kw=power_kw)


def _shared_unit_schedule(state: SchedulingState, code: str, day: date) -> Series | None:
    """Of a unit whose party changes within the day: the new one's line, if any, ends the day."""
    unit, rules = state.register.unit(code, day), state.rulebook.on(day)
    parties = state.parties_of(unit.owner, day) if unit else []
    if len(set(parties)) < 2:
        return None
    old, new = (state.notifications.get(f"{day}/{parties[index]}") for index in (0, -1))
    first = (unit_schedules(old) | shared_schedules(old, state.register, rules)).get(code)
    first = first or (0,) * len(parties)
    last = unit_schedules(new).get(code, first)
    return tuple((first if party == parties[0] else last)[n] for n, party in enumerate(parties))


def _by_name(lines: Iterable[NotificationLine]) -> dict[str, Series]:
    """The lines' series by name, without labels.

    Labels are the party's own, and can change after an interval is final.
    """
    return by_reference(line.but(reference=name_of(line.but(label=""))) for line in lines)


def take_plain_notification(
    state: SchedulingState, notification: Notification
) -> Iterator[Message]:
    return take_notification(state, notification.but(document_id="", ess_version=""))


def take_right(state: SchedulingState, right: AllocateCapacity) -> Iterator[Message]:
    day, rules = right.day, state.rulebook.on(right.day)
    state.register.require_role(
        right.participant, day, Role.TRANSMISSION_OPERATOR, rules.scheduling
    )
    state.register.require_trader(right.holder, day, rules.scheduling)
    rules.scheduling.require_whole_day(rules.calendar, day, len(right.power_kw), "power_kw")
    if [right.from_zone, right.to_zone].count(rules.market.zone) != 1:
        border = f"{right.from_zone!r} to {right.to_zone!r}"
        reason = f"expected a border of {rules.market.zone}, got {border}"
        raise rules.scheduling.error("no-such-zone", reason, "to_zone")
    key = f"{day}/{right.holder}/{right.from_zone!r}/{right.to_zone!r}"
    old = {"the right": state.rights[key].power_kw} if key in state.rights else {}
    check_final_intervals(
        old, {"the right": right.power_kw}, day, max(right.received_ms, state.now), rules
    )
    state.rights[key] = right
    return _update_users(state, right.holder, day)


def take_auction(state: SchedulingState, auction: AuctionSummary) -> Iterator[Message]:
    """Take the day-ahead auction's summary. Its flows are the transfer agent's rights."""
    if auction.flows:
        state.auctions[str(auction.day)] = auction.but(zones=())
        agent = state.rulebook.on(auction.day).day_ahead.transfer_agent
        yield from _update_users(state, agent, auction.day)


def _update_users(state: SchedulingState, holder: str, day: date) -> Iterator[Message]:
    for party in dict.fromkeys(right_users(state, holder, day)):
        if f"{day}/{party}" in state.notifications:
            yield from update(state, party, day)


def take_exchange_position(state: SchedulingState, position: ExchangePosition) -> Iterator[Message]:
    if position.key in state.closed_exchange:
        yield from correct_closed(state, position)
        return
    state.exchange.put(position)
    for party in split_by_party(state, position):
        earlier = state.positions.get(f"{position.day}/{party}")
        yield from update(state, party, position.day)
        if earlier:
            yield from corrected_finals(state, earlier, state.positions[earlier.key])


def regroup(state: SchedulingState, _: ParticipantEntry) -> Iterator[Message]:
    """A change of party moves the member's trades and rights, on the days that it reaches."""
    state.reindex()
    affected = {(position.day, position.party) for position in state.positions.values()}
    for traded in state.exchange.values():
        affected |= {(traded.day, party) for party in split_by_party(state, traded)}
    for day, party in sorted(affected):
        yield from update(state, party, day)
