"""What plants under test drew on days that were aggregated without it.

Release 0.2.0 left that energy out of every position, and its stored days are still to be settled.
"""

from collections.abc import Iterable, Sequence

from schemas._responsibility import by_party
from schemas.messages.aggregation import MemberPosition, MeteredPosition
from schemas.messages.metering import TrialSum, Unknowns
from schemas.register import Register
from schemas.rulebooks.sections import Rules
from schemas.series import Series, negated


def with_draws(
    metered: Sequence[MeteredPosition], trials: Iterable[TrialSum], register: Register, rules: Rules
) -> tuple[MeteredPosition, ...]:
    """A plant that is not fully read is a gap, which stops the run."""
    positions = {position.party: position for position in metered}
    counted = {owner for position in metered for owner in position.under_test}
    for plant in trials:
        drawn_wh = tuple(wh or 0 for wh in plant.withdrawn_wh)
        if plant.code not in counted and any(drawn_wh):
            for party, own_wh in by_party(register, plant.code, plant.day, drawn_wh, rules).items():
                empty = MeteredPosition(party=party, day=plant.day, energy_wh=(0,) * len(own_wh))
                positions[party] = _drawing(positions.get(party, empty), plant.code, own_wh)
    return tuple(position for _, position in sorted(positions.items()))


def _drawing(position: MeteredPosition, owner: str, drawn_wh: Series) -> MeteredPosition:
    members = {each.member: each.energy_wh for each in position.members}
    if members or owner != position.party:
        members[owner] = _add(members.get(owner, ()), negated(drawn_wh))
    return position.but(
        energy_wh=_add(position.energy_wh, negated(drawn_wh)),
        consumption_wh=_add(position.consumption_wh, drawn_wh),
        members=tuple(MemberPosition(member=code, energy_wh=wh) for code, wh in members.items()),
        under_test=(*position.under_test, owner),
    )


def _add(series: Unknowns, more_wh: Series) -> Unknowns:
    pairs = zip(series or (0,) * len(more_wh), more_wh, strict=True)
    return tuple(None if wh is None else wh + more for wh, more in pairs)
