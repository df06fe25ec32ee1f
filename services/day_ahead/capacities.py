"""Transfer capacities, and borders that lack them (OPCOM day-ahead procedure, 6.5 and 6.8)."""

from collections.abc import Iterator

from schemas.messages.base import Message
from schemas.messages.day_ahead import OfferedCapacity, TransferCapacity
from schemas.messages.day_ahead_session import NoticeKind, ZoneBorder
from schemas.messages.registry import Role
from schemas.rulebooks.sections.day_ahead import Timetable
from services.day_ahead.gates import check_border, check_gate
from services.day_ahead.sitting import Sitting
from services.day_ahead.state import DayAheadState


def take_capacity(state: DayAheadState, request: TransferCapacity) -> Iterator[Message]:
    day, source, sink = request.day, request.from_zone, request.to_zone
    sitting = Sitting(state, day, state.time_of(request))
    rules, section = sitting.rules, sitting.rules.day_ahead
    state.register.require_role(request.participant, day, Role.TRANSMISSION_OPERATOR, section)
    check_gate(day, sitting.now, state.gate(day), rules)
    check_border({"from_zone": source, "to_zone": sink}, rules)
    section.require_whole_day(rules.day_ahead_calendar, day, len(request.power_kw), "power_kw")
    if state.register.party_of(section.transfer_agent, day) is None:
        reason = f"flows need the transfer agent {section.transfer_agent} to be registered on {day}"
        raise section.error("transfer-agent", reason, "day")
    capacity = OfferedCapacity(day=day, from_zone=source, to_zone=sink, power_kw=request.power_kw)
    is_update = capacity.key in state.capacities
    if timetable := sitting.timetable:
        deadline = timetable.capacity_updates_until if is_update else timetable.capacity_deadline
        if sitting.is_past(deadline):
            reason = f"{'updates' if is_update else 'capacities'} for {day} were due by {deadline}"
            raise section.error("capacity-too-late", reason, "day")
    if is_update and state.capacities[capacity.key] != capacity:
        sitting.announce(NoticeKind.CAPACITIES_UPDATED, [ZoneBorder(zone=source, neighbour=sink)])
    yield state.capacities.put(capacity)
    yield from sitting.finish()


def watch_capacities(sitting: Sitting, timetable: Timetable) -> None:
    """A border that still lacks a direction at the deadline carries nothing (6.10.29-33)."""
    given = {(line.from_zone, line.to_zone) for line in sitting.state.capacities.under(sitting.day)}
    missing = [
        ZoneBorder(zone=zone, neighbour=neighbour)
        for zone, neighbour in sitting.rules.day_ahead.borders
        if {(zone, neighbour), (neighbour, zone)} - given and not sitting.is_cut(zone, neighbour)
    ]
    if missing:
        sitting.warn(timetable.capacities_due, NoticeKind.CAPACITIES_DELAYED, missing)
        sitting.warn(timetable.capacity_risk, NoticeKind.CAPACITY_RISK, missing)
        if sitting.is_past(timetable.capacity_deadline):
            sitting.cut(missing)
            sitting.announce(NoticeKind.CAPACITY_DECOUPLING, missing)
