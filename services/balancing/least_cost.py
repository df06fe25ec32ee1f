"""Selection at least cost over several intervals (ANRE 283/2020, points 368 and 369).

HiGHS decides only what is yes or no: starts, hot reserve, whole pairs, and who is selected under a
minimum. The merit order then shares out the rest in integers, pro rata at the margin.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from math import inf

from schemas.messages.balancing_offers import BidLink
from schemas.messages.terms import Direction
from schemas.solver import Programme, Solver, UndecidedError
from services.balancing.demand import Candidate, Demand, Outcome, Start, Terms
from services.balancing.merit_order import by_merit
from services.balancing.pairs import Kind, Ladder, Selection, Slice, less, total_kw, within

# A limit on the search that, unlike one on time, gives the same answer on every replay.
MAX_NODES = 300
_OPTIONS: dict[str, float | str] = {
    "mip_max_nodes": MAX_NODES,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.001,
    "mip_feasibility_tolerance": 1e-8,
    "presolve": "on",
}

_Sum = dict[int, float]
"""Variables and their coefficients. Power is in MW, and money in whole currency."""


@dataclass(slots=True)
class _Unit:
    """The variables of one candidate in one interval."""

    power: _Sum = field(default_factory=dict)
    whole: dict[Slice, int] = field(default_factory=dict)
    bids: dict[Slice, tuple[int, int]] = field(default_factory=dict)
    """The power taken of each, and whether any is."""
    selected: int | None = None
    hot: int | None = None
    kept: list[int] = field(default_factory=list)

    @property
    def warm(self) -> list[int]:
        return [each for each in (self.selected, self.hot) if each is not None]


def at_least_cost(demands: Sequence[Demand], terms: Terms) -> list[Outcome]:
    """Meet as much of a need as can be met, in the cheapest of all the ways to do so."""
    programme = Programme()
    intervals: list[dict[str, _Unit]] = []
    shortfalls = []
    for demand in demands:
        before = intervals[-1] if intervals else {}
        units = {
            code: _add_unit(programme, candidate, demand, terms, before.get(code))
            for code, candidate in demand.candidates.items()
        }
        shortfalls.append(programme.variable(0, demand.need_kw / 1000))
        power = {index: mw for unit in units.values() for index, mw in unit.power.items()}
        programme.require(demand.need_kw / 1000, power | {shortfalls[-1]: 1}, demand.need_kw / 1000)
        if terms.keeps_reserve:
            _keep_reserves(programme, demand, terms, units)
        intervals.append(units)
    values, optimal = _solve(programme, shortfalls)
    return [
        _share_out(demand, terms, units, values, optimal)
        for demand, units in zip(demands, intervals, strict=True)
    ]


def _add_unit(
    programme: Programme, candidate: Candidate, demand: Demand, terms: Terms, before: _Unit | None
) -> _Unit:
    unit = _add_ladder(programme, candidate.ladder, demand, terms)
    minimum = next((i for each, i in unit.whole.items() if each.kind is Kind.MINIMUM), None)
    if minimum is not None and terms.direction is Direction.DOWN:
        _link(programme, unit, minimum, 0, inf)  # Only after all else.
    elif minimum is not None:
        unit.selected = minimum
    if unit.selected is None and (candidate.start or terms.unit_minimum_kw):
        unit.selected = programme.variable(0, 1, whole=True)
    if unit.selected is not None:
        _link(programme, unit, unit.selected, -inf, 0)
        least_mw = max(terms.unit_minimum_kw, 1) / 1000
        if (lacking_mw := least_mw - unit.power.get(unit.selected, 0)) > 0:
            programme.require(0, unit.power | {unit.selected: -lacking_mw})
    if total_kw(candidate.ladder) > (most_kw := terms.unit_most_kw(demand.need_kw)):
        programme.require(-inf, unit.power, most_kw / 1000)
    if candidate.start:
        _add_start(programme, unit, candidate.start, before)
    return unit


def _add_ladder(programme: Programme, ladder: Ladder, demand: Demand, terms: Terms) -> _Unit:
    unit = _Unit()
    for each in ladder:
        cost = terms.direction.sign * each.pair.price_cents / 100 * demand.minutes / 60
        mw = each.power_kw / 1000
        if each.kind is Kind.DIVISIBLE:
            unit.power[programme.variable(0, mw, cost)] = 1
        elif each.kind is Kind.BID:
            unit.bids[each] = programme.variable(0, mw, cost), programme.variable(0, 1, whole=True)
            unit.power[unit.bids[each][0]] = 1
        else:
            unit.whole[each] = programme.variable(0, 1, cost * mw, whole=True)
            unit.power[unit.whole[each]] = mw
    _link_bids(programme, unit.bids)
    return unit


def _link_bids(programme: Programme, bids: dict[Slice, tuple[int, int]]) -> None:
    """Transelectrica's procedure for balancing offers, 8.2.2."""
    groups: defaultdict[str, list[Slice]] = defaultdict(list)
    for each, (power, is_taken) in bids.items():
        programme.require(-inf, {power: 1, is_taken: -each.power_kw / 1000}, 0)
        programme.require(0, {power: 1, is_taken: -max(each.minimum_kw, 1) / 1000})
        groups[each.group].append(each)
    for members in groups.values():
        if members[0].link is BidLink.EXCLUSIVE:
            programme.require(0, {bids[each][1]: 1 for each in members}, 1)
        elif members[0].link is BidLink.MULTIPART:
            for earlier, later in pairwise(members):
                programme.require(
                    0, {bids[earlier][0]: 1, bids[later][1]: -earlier.power_kw / 1000}
                )


def _decided_bids(unit: _Unit, values: list[float]) -> tuple[Ladder, Ladder]:
    """What must be taken of the bids that were chosen, and what more may be."""
    chosen = [each for each, (_, is_taken) in unit.bids.items() if values[is_taken] > 0.5]
    last_parts = {each.group: each for each in chosen}
    owed, free = [], []
    for each in chosen:
        is_followed = each.link is BidLink.MULTIPART and last_parts[each.group] != each
        least_kw = each.power_kw if is_followed else each.minimum_kw
        owed.append(Slice(each.pair, least_kw))
        if least_kw < each.power_kw:
            free.append(Slice(each.pair, each.power_kw - least_kw))
    return owed, free


def _link(programme: Programme, unit: _Unit, switch: int, low: float, high: float) -> None:
    """Hold the part taken of each slice, less a yes-or-no variable, between two limits."""
    for index in unit.power:
        if index != switch:
            programme.require(low, {index: 1, switch: -programme.highs[index]}, high)


def _add_start(programme: Programme, unit: _Unit, start: Start, before: _Unit | None) -> None:
    """A unit that turns warm, to run or to wait in hot reserve, is started (point 321)."""
    if start.hot_cents:
        unit.hot = programme.variable(0, 1, start.hot_cents / 100, whole=True)
        programme.require(0, dict.fromkeys(unit.warm, 1), 1)
    change: _Sum = dict.fromkeys(unit.warm, 1) | dict.fromkeys(before.warm if before else (), -1)
    if start.cents is not None:
        change[programme.variable(0, 1, start.cents / 100)] = -1
    programme.require(-inf, change, 0)


def _keep_reserves(
    programme: Programme, demand: Demand, terms: Terms, units: dict[str, _Unit]
) -> None:
    """Require that enough faster reserve stays unselected (points 368.10 and 368.11).

    Where there is less than should be kept, all of it is.
    """
    for code, unit in units.items():
        each = demand.candidates[code]
        unit.kept = [programme.variable(0, kw / 1000) for kw in (each.afrr_kw, each.mfrr_kw)]
        kept: _Sum = dict.fromkeys(unit.kept, 1)
        programme.require(0, kept, max(each.afrr_kw, each.mfrr_kw) / 1000)
        minimum = [index for part, index in unit.whole.items() if part.kind is Kind.MINIMUM]
        moved = {index: mw for index, mw in unit.power.items() if index not in minimum}
        programme.require(0, moved | kept, each.room_kw / 1000)
    candidates = demand.candidates.values()
    afrr_kw = min(terms.keep_afrr_kw, sum(each.afrr_kw for each in candidates))
    fast_kw = sum(max(each.afrr_kw, each.mfrr_kw) for each in candidates)
    mfrr_kw = min(terms.keep_mfrr_kw, sum(each.mfrr_kw for each in candidates), fast_kw - afrr_kw)
    for place, power_kw in enumerate((afrr_kw, mfrr_kw)):
        total: _Sum = {unit.kept[place]: 1 for unit in units.values()}
        programme.require(power_kw / 1000, total, power_kw / 1000)


def _solve(programme: Programme, shortfalls: list[int]) -> tuple[list[float], bool]:
    """The variables' values, and whether they are proved the cheapest.

    Most needs can be met, so that is tried first. Otherwise the least shortfall is sought.
    """
    missing: _Sum = dict.fromkeys(shortfalls, 1)
    if found := _search(programme, missing, 0):
        return found
    costs = [missing.get(index, 0) * 1000 for index in range(len(programme.costs))]
    if not (nearest := _search(replace(programme, costs=costs), missing, inf)):
        raise UndecidedError("no selection was found, not even the empty one")
    least_kw = round(1000 * sum(nearest[0][index] for index in shortfalls))
    values, optimal = _search(programme, missing, least_kw / 1000) or (nearest[0], False)
    return values, optimal and nearest[1]


def _search(programme: Programme, missing: _Sum, most_mw: float) -> tuple[list[float], bool] | None:
    limited = replace(programme, constraints=[*programme.constraints, (0, missing, most_mw)])
    solver = Solver(limited, **_OPTIONS)
    try:
        return (solver.values(), solver.proved) if solver.solve() else None
    except UndecidedError:
        return None


def _share_out(
    demand: Demand, terms: Terms, units: dict[str, _Unit], values: list[float], optimal: bool
) -> Outcome:
    fixed: Selection = Counter()
    ladders, held_back, room_kw = [], [], {}
    for code, unit in units.items():
        candidate = demand.candidates[code]
        whole = [each for each, index in unit.whole.items() if values[index] > 0.5]
        minimum = [each for each in unit.whole if each.kind is Kind.MINIMUM]
        has_minimum = any(each in whole for each in minimum)
        most_kw = terms.unit_most_kw(demand.need_kw)
        if kept_kw := round(1000 * sum(values[index] for index in unit.kept)):
            most_kw = min(most_kw, candidate.room_kw - kept_kw + has_minimum * total_kw(minimum))
            held_back.append(code)
        is_up = terms.direction is Direction.UP
        if unit.selected is not None and values[unit.selected] < 0.5:
            continue
        minimums, divisible = _decided_bids(unit, values)
        whole += minimums
        divisible.sort(key=lambda each: terms.direction.sign * each.pair.price_cents)
        divisible += [each for each in candidate.ladder if each.kind is Kind.DIVISIBLE]
        least_kw = max(terms.unit_minimum_kw, unit.selected is not None) - total_kw(whole)
        owed = divisible if has_minimum and not is_up else within(divisible, least_kw)
        for part in whole, owed:
            fixed.update({each.pair: each.power_kw for each in part})
        ladders.append(less(divisible, Counter({each.pair: each.power_kw for each in owed})))
        room_kw[code] = max(0, most_kw - total_kw((*whole, *owed)))
    if (rest_kw := demand.need_kw - fixed.total()) < 0:
        raise UndecidedError(f"the solver's choice exceeds the need by {-rest_kw} kW")
    hot = [code for code, unit in units.items() if unit.hot is not None and values[unit.hot] > 0.5]
    return Outcome(
        fixed + by_merit(ladders, terms.direction, rest_kw, room_kw), hot, held_back, optimal
    )
