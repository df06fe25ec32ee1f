"""Cross-border flows count up to the capacity rights (ANRE 283/2020, points 30 and 237)."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from itertools import pairwise

from schemas._responsibility import part_of
from schemas.messages.scheduling import (
    BorderFlow,
    LineKind,
    MatchRule,
    Mismatch,
    NotificationLine,
)
from schemas.series import Series, negated, summed
from services.scheduling.state import SchedulingState, in_wh

Path = tuple[str, ...]

# Transit comes last, and takes what its party's own imports and exports have left.
_KINDS = (LineKind.IMPORT, LineKind.EXPORT, LineKind.TRANSIT)


def allowed_flows(
    state: SchedulingState, party: str, day: date, count: int
) -> Iterator[tuple[NotificationLine, Path, Series]]:
    """Each cross-border line with the zones that it passes and the Wh that count."""
    rules = state.rulebook.on(day)
    left = _rights(state, party, day, count)
    for line in (line for kind in _KINDS for line in state.lines(party, day, kind)):
        path, allowed = _path(line, rules.market.zone), in_wh(line.power_kw, rules.market.minutes)
        if rules.scheduling.capacity_rights:
            allowed = tuple(map(min, allowed, *(left[border] for border in pairwise(path))))
            for border in pairwise(path):
                left[border] = summed([left[border], negated(allowed)], count)
        yield line, path, allowed


def cross_border(
    state: SchedulingState, party: str, day: date, count: int
) -> tuple[tuple[BorderFlow, ...], list[Mismatch]]:
    """The party's validated flows over each border, and where a right was too small."""
    market = state.rulebook.on(day).market
    imports: defaultdict[str, list[Series]] = defaultdict(list)
    mismatches = []
    for line, path, allowed in allowed_flows(state, party, day, count):
        if path[0] != market.zone:
            imports[path[0]].append(allowed)
        if path[-1] != market.zone:
            imports[path[-1]].append(negated(allowed))
        pairs = zip(in_wh(line.power_kw, market.minutes), allowed, strict=True)
        mismatches += [
            Mismatch(
                counterparty=">".join(path),
                interval=interval,
                ours_wh=wanted_wh,
                theirs_wh=allowed_wh,
                validated_wh=allowed_wh,
                rule=MatchRule.CAPACITY_RIGHT,
            )
            for interval, (wanted_wh, allowed_wh) in enumerate(pairs, 1)
            if allowed_wh < wanted_wh
        ]
    flows = (
        BorderFlow(zone=zone, import_wh=summed(imports[zone], count)) for zone in sorted(imports)
    )
    return tuple(flows), mismatches


def _path(line: NotificationLine, home: str) -> Path:
    if line.kind is LineKind.EXPORT:
        return home, line.reference
    return (line.reference, home, line.to_zone) if line.to_zone else (line.reference, home)


def _rights(
    state: SchedulingState, party: str, day: date, count: int
) -> defaultdict[tuple[str, str], Series]:
    """A party's capacity rights in Wh, by direction.

    A group notifies against all its members' rights (point 486).
    """
    rights: defaultdict[tuple[str, str], Series] = defaultdict(lambda: (0,) * count)
    for holder, border, energy_wh in _allocated(state, day):
        if party in (users := right_users(state, holder, day)):
            rights[border] = summed([rights[border], part_of(energy_wh, users, party)], count)
    return rights


def _allocated(state: SchedulingState, day: date) -> Iterator[tuple[str, tuple[str, str], Series]]:
    """Each right's holder, direction and Wh.

    The auction allocates its own flows to the transfer agent (OPCOM day-ahead procedure, 6.4.5).
    """
    rules = state.rulebook.on(day)
    minutes = rules.market.minutes
    for right in state.rights.under(day):
        yield right.holder, (right.from_zone, right.to_zone), in_wh(right.power_kw, minutes)
    auction = state.auctions.get(str(day))
    for flow in auction.flows if auction else ():
        energy_wh = _spread(flow.power_kw, rules.day_ahead.minutes, minutes)
        yield rules.day_ahead.transfer_agent, (flow.from_zone, flow.to_zone), energy_wh


def right_users(state: SchedulingState, holder: str, day: date) -> list[str]:
    """In each interval, the party in whose notification the holder's flows stand."""
    parties = state.parties_of(holder, day)
    return [holder] * len(parties) if state.register.party_of(holder, day) == holder else parties


def _spread(power_kw: Series, given_minutes: int, minutes: int) -> Series:
    """The Wh in intervals of another length, which is a whole number of quarter-hours too."""
    quarters = [wh for wh in in_wh(power_kw, 15) for _ in range(given_minutes // 15)]
    step = minutes // 15
    return tuple(sum(quarters[first : first + step]) for first in range(0, len(quarters), step))
