"""The auction with divisible blocks that may lose money: a quick upper bound on welfare."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from math import floor

from schemas.solver import Programme, Solver, UndecidedError
from services.day_ahead.auction.book import Place
from services.day_ahead.auction.coupling import Market
from services.day_ahead.auction.curves import NetCurve
from services.day_ahead.auction.families import Families, Stake, combined
from services.day_ahead.auction.selection import Day

# The solver counts in MW and whole currency, where its tolerances are at home.
KW_PER_MW = 1_000
CENTS = 100
WELFARE_UNIT = KW_PER_MW * CENTS
NEARLY_WHOLE = 1e-7


@dataclass(frozen=True, slots=True)
class Relaxed:
    """Welfare is in cents per MWh times kW, and so always whole."""

    bound: int
    accepted: frozenset[str]
    divided: Mapping[str, float]
    """The blocks taken in part, each with the distance of its share from all or nothing."""
    regrets: Mapping[str, int]
    """The least that the bound falls by deciding an open, undivided block the other way."""


class Relaxation:
    def __init__(self, day: Day) -> None:
        self._programme = Programme()
        self._balances: dict[Place, dict[int, float]] = defaultdict(dict)
        self._fixed_welfare = 0
        self._blocks = self._add_blocks(day.families)
        self._exported: Counter[Place] = Counter()
        for outermost in day.long_steps.periods:
            for period in outermost.tree():
                self._add_period(
                    [(day.long_steps.zone, at) for at in period.intervals], period.curve
                )
        for interval, reach in _price_reach(day):
            self._add_market(interval, day.markets[interval], reach)
        self._solver = Solver(self._programme)

    def solve(self, decided: Mapping[str, bool]) -> Relaxed | None:
        """The best that can be had with these blocks accepted or rejected, if anything can."""
        lows = [float(decided.get(name, False)) for name in self._blocks]
        highs = [float(decided.get(name, True)) for name in self._blocks]
        self._solver.bound(list(self._blocks.values()), lows, highs)
        try:
            is_feasible = self._solver.solve()
        except UndecidedError:  # Its last solution misled it, and it now starts afresh.
            is_feasible = self._solver.solve()
        if not is_feasible:
            return None
        shares, reduced_costs = self._solver.values_and_reduced_costs()
        accepted, divided, regrets = set(), {}, {}
        for name, block in self._blocks.items():
            share = shares[block]
            if share > 0.5:
                accepted.add(name)
            if name in decided:
                continue
            if NEARLY_WHOLE < share < 1 - NEARLY_WHOLE:
                divided[name] = min(share, 1 - share)
            else:
                regrets[name] = floor(abs(reduced_costs[block]) * WELFARE_UNIT)
        bound = self._fixed_welfare - round(self._solver.cost() * WELFARE_UNIT)
        return Relaxed(bound, frozenset(accepted), divided, regrets)

    def _add_blocks(self, families: Families) -> dict[str, int]:
        blocks = {}
        for name, stake in families.stakes.items():
            blocks[name] = self._programme.variable(0, 1, stake.cost / WELFARE_UNIT)
            for place, power in stake.sales.items():
                self._balances[place][blocks[name]] = power / KW_PER_MW
        for first, second in _precedences(families):
            self._programme.require(0, {blocks[first]: 1, blocks[second]: -1})
        for group in families.groups.values():
            self._programme.require(0, {blocks[name]: 1 for name in group}, 1)
        return blocks

    def _add_period(self, places: list[Place], curve: NetCurve) -> None:
        """Steps of several intervals enter the balance of each."""
        for price, (below, above) in zip(curve.prices, pairwise(curve.exports), strict=True):
            cost = len(places) * price / CENTS
            level = self._programme.variable(0, (above - below) / KW_PER_MW, cost)
            for place in places:
                self._balances[place][level] = 1
        self._fixed_welfare += len(places) * curve.welfare(curve.exports[0])
        self._exported.update(dict.fromkeys(places, curve.exports[0]))

    def _add_market(self, interval: int, market: Market, reach: Mapping[str, range]) -> None:
        for (source, sink), capacity in market.capacities.items():
            flow = self._programme.variable(0, capacity / KW_PER_MW)
            self._balances[source, interval][flow] = -1
            self._balances[sink, interval][flow] = 1
        for zone, curve in market.curves.items():
            self._add_curve((zone, interval), curve, reach[zone])

    def _add_curve(self, place: Place, curve: NetCurve, reach: range) -> None:
        """Add a place's steps and its balance.

        Steps at prices out of reach fare the same whatever the blocks do, and stay out.
        """
        balance, first = self._balances[place], bisect_left(curve.prices, reach[0])
        for level in range(first, bisect_right(curve.prices, reach[-1])):
            power = (curve.exports[level + 1] - curve.exports[level]) / KW_PER_MW
            balance[self._programme.variable(0, power, curve.prices[level] / CENTS)] = 1
        self._fixed_welfare += curve.welfare(curve.exports[first])
        short = -(curve.exports[first] + self._exported[place]) / KW_PER_MW
        self._programme.require(short, balance, short)


def _price_reach(day: Day) -> Iterator[tuple[int, dict[str, range]]]:
    """Prices fall as blocks sell and rise as they buy, so each side alone marks a limit."""
    stakes = list(day.families.stakes.values())
    for period in (each for outermost in day.long_steps.periods for each in outermost.tree()):
        places = [(day.long_steps.zone, interval) for interval in period.intervals]
        stakes += [Stake(dict.fromkeys(places, period.curve.exports[end]), 0) for end in (0, -1)]
    selling = combined(stake for stake in stakes if sum(stake.sales.values()) > 0).sales
    buying = combined(stake for stake in stakes if sum(stake.sales.values()) < 0).sales
    for interval, market in day.markets.items():
        glut, shortage = (
            day.clear_interval(interval, tuple(side.get((z, interval)) for z in market.curves))
            for side in (selling, buying)
        )
        reach = {}
        for zone in market.curves:
            low = glut.ranges[zone].low if glut else market.scale.floor_cents
            high = shortage.ranges[zone].high if shortage else market.scale.cap_cents
            reach[zone] = range(low, high + 1)
        yield interval, reach


def _precedences(families: Families) -> Iterator[tuple[str, str]]:
    """Pairs whose second block is accepted only with the first.

    A child follows its parent. Unlinked blocks that deliver the same go in merit order: that
    costs no welfare, and spares the search from trying every arrangement of them.
    """
    alike = defaultdict(list)
    for name, block in families.blocks.items():
        if block.parent is not None:
            yield block.parent, name
        elif not families.descendants[name] and block.group is None:
            stake = families.stakes[name]
            alike[tuple(stake.sales.items())].append((stake.cost, name))
    for blocks in alike.values():
        yield from pairwise(name for _, name in sorted(blocks))
