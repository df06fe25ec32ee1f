"""Clear a day's book (ANRE 283/2020, points 110-128; OPCOM day-ahead procedure, 6.11)."""

from collections.abc import Mapping
from fractions import Fraction
from math import ceil, inf
from time import monotonic

from schemas.units import divide, rounded
from services.day_ahead.auction.book import Block, Book, Place
from services.day_ahead.auction.checker import check
from services.day_ahead.auction.families import Families
from services.day_ahead.auction.preconditions import require_well_formed
from services.day_ahead.auction.pricing import prices_for
from services.day_ahead.auction.result import BlockOutcome, Result, Verdict
from services.day_ahead.auction.search import Priced, Search
from services.day_ahead.auction.selection import Day


def clear(book: Book, time_limit_seconds: float = 60) -> Result:
    """The valid result of greatest welfare or, at the time limit, the best found and its gap."""
    deadline = monotonic() + time_limit_seconds
    require_well_formed(book)
    day = Day(book)
    best = _without_blocks(day)
    bound = best.selection.welfare + best.selection.forgone
    if book.blocks:
        search = Search(day, best, seconds_left=lambda: deadline - monotonic())
        search.run()
        best, bound = search.best, search.bound
    result = _result(book, day, best, bound)
    check(book, result)
    return result


def _without_blocks(day: Day) -> Priced:
    """The result that exists however little time there is."""
    selection = day.select(frozenset())
    assert selection is not None, "steps alone always balance, if only by trading nothing"
    prices = prices_for(selection, seconds_left=lambda: inf)
    assert prices is not None, "steps alone always have valid prices"
    return Priced(selection, prices)


def _result(book: Book, day: Day, best: Priced, bound: int) -> Result:
    selection = best.selection
    fills = {step.order_id: 0 for step in book.steps if step.length > 1}
    for period, export_kw in selection.long_exports.items():
        fills |= period.fills(export_kw)
    flows = {}
    net_positions = dict.fromkeys(book.places, 0)
    for interval, allocation in selection.allocations.items():
        for zone, curve in day.markets[interval].curves.items():
            fills |= curve.fills(best.prices[zone, interval], allocation.exports[zone])
        for (source, sink), power in sorted(allocation.flows.items()):
            flows[source, sink, interval] = power
            net_positions[source, interval] += power
            net_positions[sink, interval] -= power
    mwh_per_kw = Fraction(book.minutes, 60 * 1000)
    return Result(
        prices={place: best.prices[place] for place in book.places},
        declared=frozenset(place for place, valid in selection.ranges.items() if valid.declared),
        fills=fills,
        blocks={
            name: _outcome(name, day.families, best, mwh_per_kw) for name in day.families.blocks
        },
        flows=flows,
        net_positions=net_positions,
        welfare_cents=rounded(selection.welfare * mwh_per_kw),
        optimal=bound == selection.welfare,
        gap_cents=ceil((bound - selection.welfare) * mwh_per_kw),
    )


def _outcome(name: str, families: Families, best: Priced, mwh_per_kw: Fraction) -> BlockOutcome:
    block, accepted = families.blocks[name], best.selection.accepted
    surplus = families.stakes[name].surplus(best.prices)
    if name in accepted:
        verdict = Verdict.ACCEPTED if surplus >= 0 else Verdict.ACCEPTED_THANKS_TO_CHILDREN
    elif surplus < 0:
        verdict = Verdict.REJECTED_OUT_OF_THE_MONEY
    elif block.parent is not None and block.parent not in accepted:
        verdict = Verdict.REJECTED_WITH_PARENT
    elif block.group is not None and any(each in accepted for each in families.groups[block.group]):
        verdict = Verdict.REJECTED_FOR_ANOTHER
    else:
        verdict = Verdict.PARADOXICALLY_REJECTED
    average = _average_price(block, best.prices)
    return BlockOutcome(name in accepted, verdict, average, rounded(surplus * mwh_per_kw))


def _average_price(block: Block, prices: Mapping[Place, int]) -> int:
    """Weighted by the block's power (OPCOM day-ahead procedure, 6.2.25)."""
    legs = block.power_kw
    value = sum(power * prices[block.zone, interval] for interval, power in legs.items())
    return divide(value, sum(legs.values()))
