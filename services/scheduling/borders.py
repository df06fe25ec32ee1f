"""Cross-border flows count up to the capacity rights (ANRE 283/2020, points 30 and 237)."""

from collections import defaultdict
from datetime import date
from itertools import pairwise

from schemas.messages.scheduling import LineKind, MatchRule, Mismatch, NotificationLine
from schemas.series import Series
from services.scheduling.state import SchedulingState, in_wh

# Transit comes last, and takes what its party's own imports and exports have left.
_NET_SALES = {LineKind.IMPORT: -1, LineKind.EXPORT: 1, LineKind.TRANSIT: 0}


def cross_border(
    state: SchedulingState, party: str, day: date, count: int
) -> tuple[Series, list[Mismatch]]:
    """The party's validated exports less imports, and where a right was too small."""
    rules = state.rulebook.on(day)
    left = _rights(state, party, day, count)
    net, mismatches = [0] * count, []
    for kind, sign in _NET_SALES.items():
        for line in state.lines(party, day, kind):
            path = _path(line, rules.market.zone)
            rights = (
                [left[border] for border in pairwise(path)]
                if rules.scheduling.capacity_rights
                else []
            )
            for index, wanted_wh in enumerate(in_wh(line.power_kw, rules.market.minutes)):
                allowed_wh = min([wanted_wh, *(right[index] for right in rights)])
                for right in rights:
                    right[index] -= allowed_wh
                net[index] += sign * allowed_wh
                if allowed_wh < wanted_wh:
                    mismatches.append(
                        Mismatch(
                            counterparty=">".join(path),
                            interval=index + 1,
                            ours_wh=wanted_wh,
                            theirs_wh=allowed_wh,
                            validated_wh=allowed_wh,
                            rule=MatchRule.CAPACITY_RIGHT,
                        )
                    )
    return tuple(net), mismatches


def _path(line: NotificationLine, home: str) -> tuple[str, ...]:
    if line.kind is LineKind.EXPORT:
        return home, line.reference
    return (line.reference, home, line.to_zone) if line.to_zone else (line.reference, home)


def _rights(
    state: SchedulingState, party: str, day: date, count: int
) -> defaultdict[tuple[str, str], list[int]]:
    """In Wh by direction. A group notifies against all its members' rights (point 486)."""
    minutes = state.rulebook.on(day).market.minutes
    rights: defaultdict[tuple[str, str], list[int]] = defaultdict(lambda: [0] * count)
    for right in state.rights.under(day):
        if state.register.party_of(right.holder, day) == party:
            for index, energy_wh in enumerate(in_wh(right.power_kw, minutes)):
                rights[right.from_zone, right.to_zone][index] += energy_wh
    return rights
