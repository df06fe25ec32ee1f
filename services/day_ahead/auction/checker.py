"""Test a result against the rules before it is published (OPCOM day-ahead procedure, 6.4.2).

Everything is worked out again from the book, in integers. Nothing here may be shared with the
clearing but the types, or one mistake could both make a wrong result and pass it.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from graphlib import CycleError, TopologicalSorter
from itertools import chain, islice

from schemas.messages.terms import Side
from schemas.units import divide
from services.day_ahead.auction.book import Block, Book, Place, Scale, Step
from services.day_ahead.auction.result import BlockOutcome, Result, Verdict

FAULTS_SHOWN = 10


class InvalidResultError(Exception):
    """A result breaks a rule of the auction and must not be published."""


def check(book: Book, result: Result) -> None:
    """Raise InvalidResultError, naming the first faults, unless the result keeps every rule."""
    faults = list(_omissions(book, result)) or list(islice(_faults(book, result), FAULTS_SHOWN))
    if faults:
        raise InvalidResultError("; ".join(faults))


@dataclass(slots=True)
class _Tally:
    """One place's orders, and what the result made of them."""

    steps: list[Step] = field(default_factory=list)
    sold: int = 0
    bought: int = 0
    welfare: int = 0
    has_accepted_block: bool = False
    has_long_steps: bool = False


def _faults(book: Book, result: Result) -> Iterator[str]:
    tallies = _tally(book, result)
    return chain(
        _price_faults(book, result),
        _step_faults(tallies, result),
        _long_step_faults(book, tallies, result),
        _block_faults(book, result),
        _group_faults(book, result),
        _flow_faults(book, result),
        _loop_faults(result),
        _balance_faults(tallies, result),
        _middle_faults(book, tallies, result),
        _welfare_faults(book, tallies, result),
    )


def _omissions(book: Book, result: Result) -> Iterator[str]:
    places = set(book.places)
    if result.prices.keys() != places or result.net_positions.keys() != places:
        yield "every zone needs one price and one net position in every interval"
    if result.fills.keys() != {step.order_id for step in book.steps}:
        yield "every step needs one fill"
    if result.blocks.keys() != {block.order_id for block in book.blocks}:
        yield "every block needs one outcome"
    if any((zone, at) not in places for *zones, at in result.flows for zone in zones):
        yield "every flow must join zones of the book in one of its intervals"


def _tally(book: Book, result: Result) -> dict[Place, _Tally]:
    tallies = {place: _Tally() for place in book.places}

    def count(tally: _Tally, order: Step | Block, power_kw: int) -> None:
        if order.side is Side.SELL:
            tally.sold += power_kw
            tally.welfare -= power_kw * order.price_cents
        else:
            tally.bought += power_kw
            tally.welfare += power_kw * order.price_cents

    for step in book.steps:
        if step.length == 1:
            tally = tallies[step.zone, step.interval]
            tally.steps.append(step)
            if fill := result.fills[step.order_id]:
                count(tally, step, fill)
            continue
        for interval in step.intervals:
            count(tallies[step.zone, interval], step, result.fills[step.order_id])
            tallies[step.zone, interval].has_long_steps = True
    for block in book.blocks:
        if result.blocks[block.order_id].accepted:
            for interval, power in block.power_kw.items():
                count(tallies[block.zone, interval], block, power)
                tallies[block.zone, interval].has_accepted_block = True
    return tallies


def _price_faults(book: Book, result: Result) -> Iterator[str]:
    for place, price in result.prices.items():
        if not book.scale.floor_cents <= price <= book.scale.cap_cents:
            yield f"{_named(place)}: the price {price} is off the scale"


def _step_faults(tallies: Mapping[Place, _Tally], result: Result) -> Iterator[str]:
    """Steps that are filled against their price (6.4.2 a to e)."""
    for place, tally in tallies.items():
        price = result.prices[place]
        at_price = []
        for step in tally.steps:
            fill = result.fills[step.order_id]
            if step.price_cents == price:
                at_price.append(step)
            elif (step.price_cents > price) == (step.side is Side.BUY):
                if fill != step.power_kw:
                    yield f"step {step.order_id} is in the money, but is not filled exactly"
            elif fill:
                yield f"step {step.order_id} is out of the money, but is filled"
        yield from _sharing_faults(place, at_price, result.fills)


def _long_step_faults(book: Book, tallies: Mapping[Place, _Tally], result: Result) -> Iterator[str]:
    """Steps of several intervals that are filled against their price.

    A step of several intervals is judged by their mean price (revision 7, 6.2.24 and 6.2.27).
    """
    at_price: defaultdict[tuple[Place, int, int], list[Step]] = defaultdict(list)
    for step in (each for each in book.steps if each.length > 1):
        prices = sum(result.prices[step.zone, interval] for interval in step.intervals)
        gain = step.side.sign * (prices - step.length * step.price_cents)
        fill = result.fills[step.order_id]
        if not 0 <= fill <= step.power_kw:
            yield f"step {step.order_id} is filled {fill} kW of {step.power_kw}"
        elif gain < 0 and fill:
            yield f"step {step.order_id} is out of the money, but is filled"
        elif gain > 0 and fill < step.power_kw and result.optimal:
            first = step.interval - (step.interval - 1) % 4
            hour = (tallies.get((step.zone, interval)) for interval in range(first, first + 4))
            if not any(tally and _has_run_out(tally, result.fills) for tally in hour):
                yield f"step {step.order_id} is in the money, but is not filled exactly"
        at_price[(step.zone, step.interval), step.length, step.price_cents].append(step)
    for (place, _, _), rivals in at_price.items():
        for side in Side:
            own = [step for step in rivals if step.side is side]
            yield from _sharing_faults(place, own, result.fills)


def _has_run_out(tally: _Tally, fills: Mapping[str, int]) -> bool:
    """Whether an interval's own steps can give no more power, or take no more."""
    return any(
        all(fills[s.order_id] == (s.power_kw if s.side is side else 0) for s in tally.steps)
        for side in Side
    )


def _group_faults(book: Book, result: Result) -> Iterator[str]:
    for group, count in _accepted_by_group(book, result).items():
        if count > 1:
            yield f"{count} blocks of the exclusive group {group} are accepted"


def _accepted_by_group(book: Book, result: Result) -> Counter[str]:
    groups = (block.group for block in book.blocks if result.blocks[block.order_id].accepted)
    return Counter(group for group in groups if group is not None)


def _sharing_faults(place: Place, steps: Sequence[Step], fills: Mapping[str, int]) -> Iterator[str]:
    """Check that steps at the price share pro rata, and trade as much as they can (6.4.2 i)."""
    sides_left_over = 0
    for side in Side:
        rivals = [step for step in steps if step.side is side]
        offered = sum(step.power_kw for step in rivals)
        filled = sum(fills[step.order_id] for step in rivals)
        sides_left_over += filled < offered
        for step in rivals:
            fill = fills[step.order_id]
            if not 0 <= fill <= step.power_kw:
                yield f"step {step.order_id} is filled {fill} kW of {step.power_kw}"
            elif offered and abs(fill * offered - filled * step.power_kw) >= offered:
                yield f"step {step.order_id} does not get its pro rata share"
    if sides_left_over == len(Side):
        yield f"{_named(place)}: more could be traded at the price"


def _block_faults(book: Book, result: Result) -> Iterator[str]:
    """Blocks that lose, lack their parent, or are misreported.

    6.4.2 f and g, and annex 1 on linked blocks.
    """
    parents = {block.order_id: block.parent for block in book.blocks}
    with_descendants: Counter[str] = Counter()
    taken = _accepted_by_group(book, result)
    for block in book.blocks:
        name, outcome = block.order_id, result.blocks[block.order_id]
        surplus, expected = _due_outcome(block, book.minutes, result)
        if expected.verdict is Verdict.PARADOXICALLY_REJECTED and block.group in taken:
            expected = replace(expected, verdict=Verdict.REJECTED_FOR_ANOTHER)
        if outcome != expected:
            yield f"block {name} is reported as {outcome}, but the prices give {expected}"
        if outcome.accepted and not _has_its_parent(block, result):
            yield f"block {name} is accepted without its parent"
        ancestor: str | None = name
        while ancestor is not None and outcome.accepted:
            with_descendants[ancestor] += surplus
            ancestor = parents[ancestor]
    for name, surplus in with_descendants.items():
        if surplus < 0:
            yield f"block {name} is accepted at a loss"


def _has_its_parent(block: Block, result: Result) -> bool:
    return block.parent is None or result.blocks[block.parent].accepted


def _due_outcome(block: Block, minutes: int, result: Result) -> tuple[int, BlockOutcome]:
    """The block's exact surplus, and what should be reported of it."""
    volume = sum(block.power_kw.values())
    value = sum(result.prices[block.zone, at] * power for at, power in block.power_kw.items())
    surplus = block.side.sign * (value - block.price_cents * volume)
    accepted = result.blocks[block.order_id].accepted
    match accepted, surplus >= 0, _has_its_parent(block, result):
        case True, True, _:
            verdict = Verdict.ACCEPTED
        case True, False, _:
            verdict = Verdict.ACCEPTED_THANKS_TO_CHILDREN
        case False, True, True:
            verdict = Verdict.PARADOXICALLY_REJECTED
        case False, True, False:
            verdict = Verdict.REJECTED_WITH_PARENT
        case _:
            verdict = Verdict.REJECTED_OUT_OF_THE_MONEY
    return surplus, BlockOutcome(accepted, verdict, divide(value, volume), _cents(surplus, minutes))


def _flow_faults(book: Book, result: Result) -> Iterator[str]:
    """Flows that exceed a line or go against the prices (6.2.26)."""
    limits = {(row.from_zone, row.to_zone, row.interval): row.power_kw for row in book.capacities}
    for line in sorted(limits.keys() | result.flows.keys()):
        source, sink, interval = line
        name = f"{source} to {sink} in interval {interval}"
        flow, capacity = result.flows.get(line, 0), limits.get(line, 0)
        spread = result.prices[sink, interval] - result.prices[source, interval]
        if not 0 <= flow <= capacity:
            yield f"{name}: {flow} kW flow on a capacity of {capacity}"
        if flow > 0 and spread < 0:
            yield f"{name}: power flows to the cheaper zone"
        if flow < capacity and spread > 0:
            yield f"{name}: the prices differ, but the line has room"


def _loop_faults(result: Result) -> Iterator[str]:
    downstream: TopologicalSorter[Place] = TopologicalSorter()
    for (source, sink, interval), flow in result.flows.items():
        if flow:
            downstream.add((sink, interval), (source, interval))
    try:
        downstream.prepare()
    except CycleError as loop:
        yield f"power flows round a loop through {_named(loop.args[1][0])}"


def _balance_faults(tallies: Mapping[Place, _Tally], result: Result) -> Iterator[str]:
    exported: dict[Place, int] = defaultdict(int)
    for (source, sink, interval), flow in result.flows.items():
        exported[source, interval] += flow
        exported[sink, interval] -= flow
    for place, tally in tallies.items():
        net_sale = tally.sold - tally.bought
        if net_sale != exported[place]:
            yield f"{_named(place)} is out of balance by {net_sale - exported[place]} kW"
        if net_sale != result.net_positions[place]:
            yield f"{_named(place)}: the net position should be {net_sale} kW"
        if place in result.declared and (tally.sold or tally.bought):
            yield f"{_named(place)}: the price is declared, but power is traded"


def _middle_faults(book: Book, tallies: Mapping[Place, _Tally], result: Result) -> Iterator[str]:
    """Check that a price is the middle of its range, where no line or block has a say in it."""
    coupled = {
        (zone, row.interval)
        for row in book.capacities
        if row.power_kw
        for zone in (row.from_zone, row.to_zone)
    }
    for place, tally in tallies.items():
        if place in coupled or tally.has_accepted_block or tally.has_long_steps:
            continue
        if not tally.sold and place not in result.declared:
            yield f"{_named(place)}: nothing is traded, but the price is not declared"
        due = _due_price(tally, result.fills, book.scale)
        if result.prices[place] != due:
            yield f"{_named(place)}: the price should be {due}, the middle of its range"


def _due_price(tally: _Tally, fills: Mapping[str, int], scale: Scale) -> int:
    """The middle of a place's valid prices, or its declared price.

    6.4.2 h and 6.11.5; ANRE 283/2020, point 128.
    """
    at_least: list[int] = []
    at_most: list[int] = []
    for step in tally.steps:
        filled, unfilled = (at_least, at_most) if step.side is Side.SELL else (at_most, at_least)
        if fills[step.order_id] > 0:
            filled.append(step.price_cents)
        if fills[step.order_id] < step.power_kw:
            unfilled.append(step.price_cents)
    low = max(at_least, default=scale.declared_low_cents)
    high = min(at_most, default=scale.declared_high_cents)
    if low > high:
        return low if at_least else high
    return divide(low + high, 2)


def _welfare_faults(book: Book, tallies: Mapping[Place, _Tally], result: Result) -> Iterator[str]:
    welfare = _cents(sum(tally.welfare for tally in tallies.values()), book.minutes)
    if result.welfare_cents != welfare:
        yield f"the welfare is {welfare} cents, not {result.welfare_cents}"
    if result.gap_cents < 0 or result.optimal != (result.gap_cents == 0):
        yield f"a gap of {result.gap_cents} cents does not go with optimal={result.optimal}"


def _cents(price_times_kw: int, minutes: int) -> int:
    return divide(price_times_kw * minutes, 1000 * 60)


def _named(place: Place) -> str:
    return f"{place[0]} in interval {place[1]}"
