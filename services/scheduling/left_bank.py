"""The left bank's imbalance, and the day on which it goes back (ANRE 283/2020, annex 2).

The virtual party is the operator of the region's grid, so its metered position is the flow at
the perimeter less that of the region's parties. Less its own exchanges, that is point 8.
"""

from bisect import bisect_left
from collections.abc import Iterator
from datetime import date

from schemas.calendar import ONE_DAY, Calendar
from schemas.messages.aggregation import MeteredPosition
from schemas.messages.balancing import BalancingEnergy
from schemas.messages.base import Message, NewDay
from schemas.messages.left_bank import OwnImbalance, ReturnPlan, VirtualImbalance
from schemas.messages.registry import Role
from schemas.pricing.balancing import delivered_by_party
from schemas.series import Series, negated, summed
from schemas.units import divide, energy_of
from services.scheduling.positions import update
from services.scheduling.returns import return_parties
from services.scheduling.state import SchedulingState

WEEK = 7 * ONE_DAY


def take_metered(state: SchedulingState, position: MeteredPosition) -> list[Message]:
    if state.is_left_bank(position.party, position.day):
        state.left_metered.put(position)
    return []


def take_balancing(state: SchedulingState, energy: BalancingEnergy) -> list[Message]:
    if state.is_left_bank(energy.party, energy.day):
        state.left_balancing.put(energy)
    return []


def same_hours(source: date, target: date, calendar: Calendar) -> list[int]:
    """For each interval of one day, the index of the other's that local clocks call the same.

    Of an hour that comes twice it is the first, and for one that is skipped the next.
    """
    clocks = calendar.clocks(target)
    return [
        clocks.index(c) if c in clocks else bisect_left(clocks, c) for c in calendar.clocks(source)
    ]


def imbalance(state: SchedulingState, party: str, day: date, count: int) -> list[int | None]:
    """Null where it is not metered yet. A party without meters has metered nothing."""
    key = f"{day}/{party}"
    metered, notified = (
        state.left_metered.get(key),
        state.left_notified.get(key),
    )
    moved = delivered_by_party(state.left_balancing.under(day), count).get(party)
    contracted = summed(filter(None, (moved, notified.energy_wh if notified else None)), count)
    pairs = zip(metered.energy_wh if metered else (0,) * count, contracted, strict=True)
    return [None if read is None else read - sold for read, sold in pairs]


def plan_return(state: SchedulingState, news: NewDay) -> Iterator[Message]:
    """Plan the return in kind of the left bank's imbalance (point 9).

    What was metered late or corrected joins the next return on its weekday.
    """
    rules = state.rulebook.on(news.today)
    oldest = news.today - rules.metering.correction_days * ONE_DAY - 2 * WEEK
    for table in (state.left_metered, state.left_notified, state.left_balancing, state.returned):
        table.discard_before(oldest)
    day, register = news.today + rules.scheduling.return_notice_days * ONE_DAY, state.register
    virtual, returning = (
        register.with_role(r, day) for r in (Role.VIRTUAL_PARTY, Role.RETURN_PARTY)
    )
    if not (rules.scheduling.returns_in_kind and virtual and returning):
        return
    count = state.rulebook.on(day).calendar.count(day)
    parties = [c for c in register.with_role(Role.LEFT_BANK, day) if register.party_of(c, day) == c]
    owed, weights = [0] * count, {party: [0] * count for party in parties}
    metered = (
        each for each in state.left_metered.days() if f"{each}/{virtual[0]}" in state.left_metered
    )
    for source in sorted(
        each for each in metered if each.weekday() == day.weekday() and each < day
    ):
        calendar = state.rulebook.on(source).calendar
        fresh_wh, total = _not_yet_returned(state, virtual[0], source, calendar)
        if any(fresh_wh):
            yield state.returned.put(total)
            own = {party: imbalance(state, party, source, len(fresh_wh)) for party in parties}
            for index, place in enumerate(same_hours(source, day, calendar)):
                owed[place] -= fresh_wh[index]
                for party in parties if fresh_wh[index] else ():
                    weights[party][place] += own[party][index] or 0
    if any(owed):
        sharers = (OwnImbalance(party=c, imbalance_wh=tuple(wh)) for c, wh in weights.items())
        state.plans.put(
            ReturnPlan(
                day=day,
                virtual_party=virtual[0],
                return_party=returning[0],
                owed_wh=tuple(owed),
                sharers=tuple(sharers),
            )
        )
        for party in sorted(return_parties(state, day)):
            yield from update(state, party, day)


def _not_yet_returned(
    state: SchedulingState, party: str, day: date, calendar: Calendar
) -> tuple[Series, VirtualImbalance]:
    """The part of a day's imbalance that is not yet scheduled for return, and the day's total.

    Both are in whole kW, as a notification is.
    """
    count, step_wh = calendar.count(day), energy_of(1, calendar.minutes)
    known = state.returned.get(f"{day}/{party}")
    before = known.imbalance_wh if known else (0,) * count
    now = tuple(
        old if wh is None else divide(wh, step_wh) * step_wh
        for wh, old in zip(imbalance(state, party, day, count), before, strict=True)
    )
    total = VirtualImbalance(party=party, day=day, imbalance_wh=now)
    return summed([now, negated(before)], count), total
