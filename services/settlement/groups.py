"""How a balancing group's imbalance money falls on its members.

ANRE 283/2020, points 488¹-490 and annex 3.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from schemas.calendar import Calendar
from schemas.messages.settlement import MemberShare, SettlementRun
from schemas.messages.settlement_input import DayInput, Group
from schemas.pricing.balancing import delivered_by_party
from schemas.pricing.imbalances import PricedDay
from schemas.pricing.interval import IntervalPrices
from schemas.rulebooks.rulebook import Rulebook
from schemas.series import Series, negated, summed
from schemas.units import energy_of, exact_value, round_to_total, rounded, share_out
from services.settlement.month import SettledMonth


def alone(imbalance_wh: int, prices: IntervalPrices) -> Fraction:
    """What a member's imbalance would be worth outside the group (annex 3, step 2)."""
    price_cents = prices.surplus_cents if imbalance_wh > 0 else prices.deficit_cents
    return exact_value(price_cents, imbalance_wh)


def share_gain(
    group_cents: int, imbalances: Mapping[str, int], prices: IntervalPrices
) -> dict[str, int]:
    """Share out a group's imbalance money among its members.

    Each gets its value alone, and the same gain for every MWh of its imbalance.
    """
    values = {member: alone(wh, prices) for member, wh in imbalances.items()}
    gain = (group_cents - sum(values.values(), Fraction())) / sum(map(abs, imbalances.values()))
    return round_to_total({m: values[m] + gain * abs(wh) for m, wh in imbalances.items()})


def share_in_proportion(group_cents: int, imbalances: Mapping[str, int]) -> dict[str, int]:
    """The central supplier's rule (point 490)."""
    return share_out(group_cents, {member: abs(wh) for member, wh in imbalances.items()})


def member_shares(
    days: Sequence[DayInput], settled: SettledMonth, run: SettlementRun, rulebook: Rulebook
) -> Iterator[MemberShare]:
    months: defaultdict[tuple[str, str], list[tuple[int, int, int]]] = defaultdict(
        lambda: [(0, 0, 0)] * settled.intervals
    )
    for day in days:
        priced, first = settled.days[day.day], settled.places[day.day].start
        for group in (group for group in day.groups if group.party in priced.parties):
            for index, member, values in _shares(group, day, priced, rulebook.on(day.day).calendar):
                months[group.party, member][first + index] = values
    for (party, member), intervals in sorted(months.items()):
        imbalance_wh, alone_cents, amount_cents = zip(*intervals, strict=True)
        for reader in sorted({party, member}):
            yield MemberShare(
                month=run.month,
                run=run.run,
                copy_for=reader,
                party=party,
                member=member,
                imbalance_wh=imbalance_wh,
                alone_cents=alone_cents,
                amount_cents=amount_cents,
            )


def _shares(
    group: Group, day: DayInput, priced: PricedDay, calendar: Calendar
) -> Iterator[tuple[int, str, tuple[int, int, int]]]:
    """What the market cannot trace to a member, such as a notified import, is the party's own."""
    row, count = priced.parties.index(group.party), len(priced.prices)
    series = {member: _imbalance(member, group.party, day, calendar) for member in group.members}
    for each in group.part_time:
        own_wh = enumerate(series[each.member], 1)
        series[each.member] = tuple(wh if n in each.intervals else 0 for n, wh in own_wh)
    whole = tuple(priced.imbalance_wh[row].tolist())
    series[group.party] = summed([whole, *map(negated, series.values())], count)
    for index, cents in enumerate(priced.amount_cents[row].tolist()):
        own = {member: energy_wh[index] for member, energy_wh in series.items()}
        if any(own.values()):
            prices = _applied_prices(priced, row, index)
            shares = (
                share_in_proportion(cents, own)
                if group.proportional
                else share_gain(cents, own, prices)
            )
            for member, wh in own.items():
                yield index, member, (wh, rounded(alone(wh, prices)), shares[member])


def _applied_prices(priced: PricedDay, row: int, index: int) -> IntervalPrices:
    """Step 2 takes the prices "applied by the operator", which point 691.4 or 50 may lower."""
    prices = priced.prices[index]
    if priced.parties[row] in priced.in_kind:
        return replace(prices, deficit_cents=0, surplus_cents=0)
    if priced.imbalance_wh[row, index] > 0:
        return replace(prices, surplus_cents=int(priced.price_cents[row, index]))
    return prices


def _imbalance(member: str, party: str, day: DayInput, calendar: Calendar) -> Series:
    """A member's meters, less its trades on the exchange, under contracts and in balancing."""
    count, minutes = calendar.count(day.day), calendar.minutes
    metered = [
        tuple(wh or 0 for wh in each.energy_wh)
        for position in day.metered
        for each in position.members
        if (position.party, each.member) == (party, member)
    ]
    sold = [position.energy_wh for position in day.exchange if position.participant == member]
    sold += [
        tuple(energy_of(kw, minutes) for kw in position.power_kw)
        for position in day.bilateral
        if position.participant == member
    ]
    own_units = (unit for unit in day.balancing if unit.provider == member)
    sold += delivered_by_party(own_units, count).values()
    return summed([*metered, *map(negated, sold)], count)
