"""What plants under test drew on days that were aggregated without it.

Release 0.2.0 left that energy out of every position, and its stored days are still to be settled.
"""

from collections.abc import Iterable, Sequence

from schemas.messages.aggregation import MemberPosition, MeteredPosition
from schemas.messages.metering import TrialSum, Unknowns
from schemas.register import Register


def with_draws(
    metered: Sequence[MeteredPosition], trials: Iterable[TrialSum], register: Register
) -> tuple[MeteredPosition, ...]:
    positions = {position.party: position for position in metered}
    counted = {owner for position in metered for owner in position.under_test}
    for plant in trials:
        if plant.code not in counted and any(plant.withdrawn_wh):
            party, nothing = register.account_of(plant.code, plant.day), (0,) * len(plant.net_wh)
            known = positions.get(party) or MeteredPosition(
                party=party, day=plant.day, energy_wh=nothing
            )
            members = {each.member: each.energy_wh for each in known.members}
            if members or party != plant.code:
                members[plant.code] = _add(members.get(plant.code, nothing), plant, -1)
            positions[party] = known.but(
                energy_wh=_add(known.energy_wh, plant, -1),
                consumption_wh=_add(known.consumption_wh or nothing, plant, 1),
                members=tuple(MemberPosition(member=m, energy_wh=wh) for m, wh in members.items()),
                under_test=(*known.under_test, plant.code),
            )
    return tuple(position for _, position in sorted(positions.items()))


def _add(series: Unknowns, plant: TrialSum, sign: int) -> Unknowns:
    pairs = zip(series, plant.withdrawn_wh, strict=True)
    return tuple(None if wh is None or drawn is None else wh + sign * drawn for wh, drawn in pairs)
