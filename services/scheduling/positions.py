"""A party's position and mismatches, published whenever they move."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from schemas._responsibility import part_of
from schemas.messages.base import Message
from schemas.messages.priority_group import PriorityImbalance
from schemas.messages.registry import Role
from schemas.messages.scheduling import (
    BorderFlow,
    ContractedPosition,
    LineKind,
    Mismatch,
    NotificationCheck,
    PlannedImbalance,
    PlannedSystemImbalance,
)
from schemas.series import Series, negated, summed
from services.scheduling.borders import cross_border
from services.scheduling.exchanges import reconcile
from services.scheduling.reports import reports
from services.scheduling.returns import return_schedule
from services.scheduling.size import tell_exchange
from services.scheduling.state import SchedulingState


def update(state: SchedulingState, party: str, day: date) -> Iterator[Message]:
    """Work out contracted positions again, and publish those that changed.

    The position is that of ANRE 283/2020, point 572, before balancing energy.
    """
    schedule = return_schedule(state, party, day)
    if schedule and state.returns.get(schedule.key) != schedule:
        yield state.returns.put(schedule)
    own, mismatches = _as_notified(state, party, day)
    position = _with_handovers(state, own)
    if (earlier := state.positions.get(position.key)) != position:
        yield state.positions.put(position)
        if state.is_left_bank(party, day):
            state.left_notified.put(position)
        yield from _planned_imbalances(state, position, earlier)
    yield from tell_exchange(state, party, day)
    notification = state.notifications.get(position.key)
    version = (notification.version or 0) if notification else 0
    check = NotificationCheck(party=party, day=day, version=version, mismatches=mismatches)
    if state.checks.get(check.key) != check:
        yield state.checks.put(check)
        yield from reports(state, party, day)
    if notification and state.register.party_of(party, day) == party:
        for successor in sorted(set(state.parties_of(party, day)) - {party}):
            yield from update(state, successor, day)


def _as_notified(
    state: SchedulingState, party: str, day: date
) -> tuple[ContractedPosition, tuple[Mismatch, ...]]:
    count = state.rulebook.on(day).calendar.count(day)
    exchanges, differences = reconcile(state, party, day, count)
    if schedule := return_schedule(state, party, day):
        exchanges = summed([exchanges, schedule.imposed_wh], count)
    borders, cuts = cross_border(state, party, day, count)
    production = state.notified(party, day, LineKind.PRODUCTION).values()
    consumption = state.notified(party, day, LineKind.CONSUMPTION).values()
    position = ContractedPosition(
        party=party,
        day=day,
        energy_wh=summed([exchanges, *(negated(flow.import_wh) for flow in borders)], count),
        planned_wh=summed([*production, *map(negated, consumption)], count),
        pure_trader=_is_pure_trader(state, party, day),
        borders=borders,
        in_kind=state.register.settles_in_kind(party, day, state.rulebook.on(day).scheduling),
    )
    return position, (*differences, *cuts)


def _with_handovers(state: SchedulingState, own: ContractedPosition) -> ContractedPosition:
    """A party that joins a group within a trading day takes its notification along.

    So both sides of its position move at the same instant, and its counterparties' not at all.
    """
    party, day, count = own.party, own.day, len(own.energy_wh)
    parts = [(own, [party] * count)]
    for code in sorted(state.possible_members(party, day)):
        if f"{day}/{code}" in state.notifications and state.register.party_of(code, day) == code:
            parties = state.parties_of(code, day)
            if code == party:
                parts[0] = own, parties
            elif party in parties:
                parts.append((_as_notified(state, code, day)[0], parties))
    if len(parts) == 1 and set(parts[0][1]) == {party}:
        return own
    imports: defaultdict[str, list[Series]] = defaultdict(list)
    for each, parties in parts:
        for flow in each.borders:
            imports[flow.zone].append(part_of(flow.import_wh, parties, party))
    return own.but(
        energy_wh=summed((part_of(each.energy_wh, by, party) for each, by in parts), count),
        planned_wh=summed((part_of(each.planned_wh, by, party) for each, by in parts), count),
        borders=tuple(
            BorderFlow(zone=zone, import_wh=summed(flows, count))
            for zone, flows in sorted(imports.items())
        ),
    )


def _is_pure_trader(state: SchedulingState, party: str, day: date) -> bool:
    """Point 50 is not for a trader that answers for others' plants or consumers."""
    register = state.register
    members = (code for code in register.participants if register.party_of(code, day) == party)
    return register.is_pure_trader(party, day) and all(
        register.is_pure_trader(m, day) for m in members
    )


def _imbalance(position: ContractedPosition) -> Series:
    return summed([position.planned_wh, negated(position.energy_wh)], len(position.energy_wh))


def _planned_imbalances(
    state: SchedulingState, position: ContractedPosition, earlier: ContractedPosition | None
) -> Iterator[Message]:
    """What the transmission operator must expect to balance (points 47, 267 and 625)."""
    imbalance = _imbalance(position)
    yield PlannedImbalance(party=position.party, day=position.day, imbalance_wh=imbalance)
    if state.register.has_role(position.party, position.day, Role.CENTRAL_SUPPLIER):
        yield PriorityImbalance(day=position.day, imbalance_wh=imbalance)
    parts = [imbalance, negated(_imbalance(earlier))] if earlier else [imbalance]
    if system := state.system.get(str(position.day)):
        parts.append(system.imbalance_wh)
    yield state.system.put(
        PlannedSystemImbalance(day=position.day, imbalance_wh=summed(parts, len(imbalance)))
    )
