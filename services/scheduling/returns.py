"""Who delivers a day's return in kind (ANRE 283/2020, annex 2, points 11-14)."""

from collections.abc import Mapping
from datetime import date
from fractions import Fraction

from schemas.messages.left_bank import ReturnSchedule
from schemas.messages.scheduling import LineKind
from schemas.units import round_to_total, share_out
from services.scheduling.exchanges import validate_exchange
from services.scheduling.state import SchedulingState


def share_unnotified(energy_wh: int, imbalances: Mapping[str, int]) -> dict[str, int]:
    """Share energy by each party's part in the sum of their own imbalances (point 12).

    Where that sum is zero they share by size, and where all are balanced, equally.
    """
    if whole := sum(imbalances.values()):
        return round_to_total({c: Fraction(energy_wh * wh, whole) for c, wh in imbalances.items()})
    sizes = {code: abs(wh) for code, wh in imbalances.items()}
    return share_out(energy_wh, sizes if any(sizes.values()) else dict.fromkeys(sizes, 1))


def return_parties(state: SchedulingState, day: date) -> set[str]:
    if (plan := state.plans.get(str(day))) is None:
        return set()
    return {plan.virtual_party, plan.return_party, *(each.party for each in plan.sharers)}


def return_schedule(state: SchedulingState, party: str, day: date) -> ReturnSchedule | None:
    if party not in return_parties(state, day):
        return None
    plan = state.plans[str(day)]
    line = state.notified(plan.virtual_party, day, LineKind.EXCHANGE).get(plan.return_party)
    notified, imposed = [], []
    for index, owed_wh in enumerate(plan.owed_wh):
        told_wh = line[index] if line else 0
        valid_wh, _ = validate_exchange(told_wh, owed_wh, with_exchange=False, both_notified=True)
        weights = {each.party: each.imbalance_wh[index] for each in plan.sharers}
        shares = share_unnotified(owed_wh - valid_wh, weights or {plan.virtual_party: 1})
        notified.append(valid_wh)
        imposed.append(valid_wh - owed_wh if party == plan.return_party else shares.get(party, 0))
    return ReturnSchedule(
        party=party,
        day=day,
        owed_wh=plan.owed_wh,
        notified_wh=tuple(notified),
        imposed_wh=tuple(imposed),
    )
