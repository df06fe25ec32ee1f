"""Each party's metered position (ANRE 283/2020, points 530-532 and 576-582)."""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import NamedTuple

from schemas.calendar import ONE_DAY
from schemas.messages.aggregation import MemberPosition, MeteredPosition
from schemas.messages.base import Message, NewDay
from schemas.messages.metering import GridSum, MeterSum, OwnerSum, TrialSum, Unknowns
from schemas.messages.registry import MeteringPointEntry, ParticipantEntry, PointKind, in_force
from schemas.meter_layout import Layout, first_day_changed
from services.aggregation.profile import share_residual, sharers
from services.aggregation.state import AggregationState
from services.aggregation.validation import reopen, validate_by_silence

_SLOWEST_REGISTRY = 7 * ONE_DAY


class Part(NamedTuple):
    """Some of a participant's energy: at its own meters, or in one grid's profile."""

    net_wh: Unknowns
    consumed_wh: Unknowns
    estimated: tuple[bool, ...]
    provisional: bool = False


def take_sum(state: AggregationState, total: MeterSum) -> Iterator[Message]:
    state.sums.put(total)
    if isinstance(total, GridSum):
        return update_grid(state, total.code, total.day)
    return _update(state, [total.code], total.day)


def take_participant(state: AggregationState, _: ParticipantEntry) -> list[Message]:
    state.forget_parties()
    return []


def follow_parties(state: AggregationState, entry: ParticipantEntry) -> list[Message]:
    """Move metered energy to the party that answers for it.

    A change of party is decided ahead, but a slow registry can send it after the readings.
    """
    take_participant(state, entry)
    recent = state.rulebook.day_of(state.now) - _SLOWEST_REGISTRY
    changes = [each.valid_from for each in entry.versions[1:] if each.valid_from >= recent]
    parties = {entry.code, *(each.party for each in entry.versions if each.party)}
    days = [day for day in state.sums.days() if day + ONE_DAY >= changes[0]] if changes else []
    return [position for day in days for position in _publish(state, parties, day)]


def take_point(state: AggregationState, entry: MeteringPointEntry) -> Iterator[Message]:
    """A profiled point that is dated back makes its owner's position wait for quotas.

    One of any kind that is corrected or voided takes back what it made others wait for.
    """
    since = first_day_changed(entry, state.rulebook.day_of(state.now))
    state.layout.forget(since)
    if not entry.earlier and all(point.has_interval_meter for point in entry.versions):
        return
    for day in (day for day in state.sums.days() if day >= since):
        both = in_force(entry.earlier or (), day), in_force(entry.versions, day)
        for point in filter(None, both):
            grids = [point.grid_operator]
            grids += [point.neighbour] if point.kind is PointKind.GRID_EXCHANGE else []
            for grid in grids:
                yield from update_grid(state, grid, day)
            bounded = grids if point.neighbour else ()
            sharing = {code for grid in bounded for code in sharers(state, grid, day)}
            yield from _update(state, sorted({point.owner, *sharing}), day)


def update_grid(state: AggregationState, grid: str, day: date) -> Iterator[Message]:
    parts = list(share_residual(state, grid, day))
    yield from parts
    yield from _update(state, [part.participant for part in parts], day)


def pass_day(state: AggregationState, news: NewDay) -> Iterator[Message]:
    yield from validate_by_silence(state, news.today)
    oldest = news.today - state.rulebook.on(news.today).metering.correction_days * ONE_DAY
    for table in (state.sums, state.profiled, state.positions):
        table.discard_before(oldest - ONE_DAY)  # As long as metering can still change it.
    state.reindex()


def _update(state: AggregationState, changed: list[str], day: date) -> Iterator[Message]:
    yield from _publish(state, {p for code in changed for p in state.parties_of(code, day)}, day)
    for code in changed:
        yield from reopen(state, code, day)


def _publish(state: AggregationState, parties: set[str], day: date) -> Iterator[MeteredPosition]:
    for party in sorted(parties):
        position = _position(state, party, day)
        if position and state.positions.get(position.key) != position:
            yield state.positions.put(position)


def _position(state: AggregationState, party: str, day: date) -> MeteredPosition | None:
    count = state.rulebook.on(day).calendar.count(day)
    parts = {
        member: [
            _only(part, [each == party for each in state.parties_of(member, day)])
            for part in _parts(state, member, day, state.layout(day), count)
        ]
        for member in state.members(party, day)
    }
    every = [part for own in parts.values() for part in own]
    if not every:
        if f"{day}/{party}" not in state.positions:
            return None
        # What it had has gone to another party, or out of the register.
        every = [Part((0,) * count, (0,) * count, (False,) * count)]
    return MeteredPosition(
        party=party,
        day=day,
        energy_wh=_total(part.net_wh for part in every),
        consumption_wh=_total(part.consumed_wh for part in every),
        estimated=tuple(map(any, zip(*(part.estimated for part in every), strict=True))),
        provisional=any(part.provisional for part in every),
        in_kind=state.register.settles_in_kind(party, day, state.rulebook.on(day).scheduling),
        members=tuple(
            MemberPosition(member=member, energy_wh=_total(part.net_wh for part in own))
            for member, own in parts.items()
            if own and len(parts) > 1
        ),
        under_test=tuple(member for member in parts if state.sum_of(TrialSum, member, day)),
    )


def _parts(
    state: AggregationState, code: str, day: date, layout: Layout, count: int
) -> Iterator[Part]:
    unknown = Part((None,) * count, (None,) * count, (False,) * count)
    if (OwnerSum, code) in layout.sizes:
        own = state.sum_of(OwnerSum, code, day)
        yield Part(own.net_wh, own.withdrawn_wh, own.estimated) if own else unknown
    if tested := state.sum_of(TrialSum, code, day):
        # Only what it delivers is settled apart (OPCOM imbalance procedure, 8.1(b) and 8.2).
        drawn_wh = tested.withdrawn_wh
        yield Part(tuple(wh and -wh for wh in drawn_wh), drawn_wh, tested.estimated)
    for grid in sorted(layout.bounded_grids | layout.profiled_owners.keys()):
        share, total = state.profiled.get(f"{day}/{code}/{grid}"), state.sum_of(GridSum, grid, day)
        if share and total:
            net_wh = tuple(wh and -wh for wh in share.withdrawn_wh)
            estimated = total.estimated if share.final else (True,) * count
            yield Part(net_wh, share.withdrawn_wh, estimated, not share.final)
        elif code == grid or code in layout.profiled_owners.get(grid, ()):
            yield unknown


def _only(part: Part, counted: list[bool]) -> Part:
    if all(counted):
        return part
    net_wh, consumed_wh = (
        tuple(wh if counts else 0 for wh, counts in zip(series, counted, strict=True))
        for series in (part.net_wh, part.consumed_wh)
    )
    return part._replace(net_wh=net_wh, consumed_wh=consumed_wh)


def _total(many: Iterable[Unknowns]) -> Unknowns:
    return tuple(None if None in values else sum(values) for values in zip(*many, strict=True))
