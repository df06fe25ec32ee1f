"""Branch and bound over the blocks: the greatest welfare with none accepted at a loss."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count, product
from math import inf

from schemas.solver import UndecidedError
from services.day_ahead.auction.book import Place
from services.day_ahead.auction.pricing import prices_for
from services.day_ahead.auction.relaxation import Relaxation, Relaxed
from services.day_ahead.auction.selection import Day, Selection

Decided = dict[str, bool]
"""A branch: the blocks that it accepts or rejects. The others are open."""

_QUICK_SOLVES = 300
"""Most books are proved in far fewer. A count, unlike seconds, is the same on every machine."""


@dataclass(frozen=True, slots=True)
class Priced:
    selection: Selection
    prices: Mapping[Place, int]


class Search:
    """The relaxation proposes and bounds. Only a selection priced in integers becomes `best`."""

    def __init__(self, day: Day, start: Priced, seconds_left: Callable[[], float]) -> None:
        self.best = start
        self._day = day
        self._seconds_left = seconds_left
        self._relaxation = Relaxation(day)
        self._waiting: list[tuple[int, int, Decided]] = []
        self._arrival = count()
        self._undecided = start.selection.welfare + start.selection.forgone
        is_coupled = any(market.capacities for market in day.markets.values())
        self._solves_left = inf if is_coupled or day.long_steps.periods else _QUICK_SOLVES
        self._period_of = {at: p for p in day.long_steps.periods for at in p.intervals}

    @property
    def bound(self) -> int:
        """The most welfare that any valid result can have."""
        waiting = [-self._waiting[0][0]] if self._waiting else []
        return max(self.best.selection.welfare, self._undecided, *waiting)

    def run(self) -> None:
        root = self._relaxation.solve({})
        if root is not None:
            self._postpone(root.bound, {})
        while self._is_unfinished() and self._may_go_on():
            negated_bound, _, decided = heappop(self._waiting)
            self._dive(-negated_bound, decided)
        if self._is_unfinished() and self._has_time():
            self._search_with_prices()
        for name in self._day.families.blocks:
            if self._has_time():
                self._accept_on_a_tie(name)

    def _search_with_prices(self) -> None:
        """Hand a hard book to a search whose every step costs more, and rules out far more."""
        from services.day_ahead.auction._price_search import PriceSearch

        bound, welfare = -self._waiting[0][0], self.best.selection.welfare
        search = PriceSearch(self._day, dict(self.best.prices), welfare, bound, self._offer)
        unexplored = search.run(self._has_time)
        self._waiting.clear()
        if unexplored is not None:
            self._undecided = max(self._undecided, min(bound, unexplored))

    def _offer(self, names: frozenset[str]) -> int:
        """Take these blocks if they are valid and better, and return the best welfare."""
        selection = self._day.select(names)
        if selection is not None and self._could_improve(selection.welfare):
            self._try(selection)
        return self.best.selection.welfare

    def _accept_on_a_tie(self, name: str) -> None:
        """Take a block in the money if it costs nothing (OPCOM day-ahead procedure, 6.11.11)."""
        families, accepted = self._day.families, self.best.selection.accepted
        parent = families.blocks[name].parent
        if name in accepted or (parent is not None and parent not in accepted):
            return
        if families.stakes[name].surplus(self.best.prices) >= 0:
            selection = self._day.select(frozenset([*accepted, name]))
            if selection is not None and selection.welfare >= self.best.selection.welfare:
                self._try(selection)

    def _dive(self, bound: int, decided: Decided) -> None:
        """Follow one branch to its end, which is where valid results are found."""
        while self._may_go_on():
            self._solves_left -= 1
            try:
                relaxed = self._relaxation.solve(decided)
            except UndecidedError:
                self._undecided = max(self._undecided, bound)
                return
            if relaxed is None or not self._could_improve(relaxed.bound):
                return
            bound = relaxed.bound
            decided = decided | self._beyond_doubt(relaxed)
            if relaxed.divided:
                # A divided block is at the money, so taking all of it tends to make it lose.
                name = max(relaxed.divided, key=lambda name: self._weight(name, relaxed))
                self._postpone(bound, decided | {name: True})
                decided = decided | {name: False}
                continue
            branches = self._ways_out(relaxed, decided)
            if not branches:
                return
            (bound, decided), *others = branches
            for other in others:
                self._postpone(*other)
        self._postpone(bound, decided)

    def _weight(self, name: str, relaxed: Relaxed) -> float:
        return relaxed.divided[name] * abs(sum(self._day.families.stakes[name].sales.values()))

    def _beyond_doubt(self, relaxed: Relaxed) -> Decided:
        """Blocks that cannot be decided the other way in any better result."""
        slack = relaxed.bound - self.best.selection.welfare
        return {
            name: name in relaxed.accepted
            for name, regret in relaxed.regrets.items()
            if regret >= slack
        }

    def _ways_out(self, relaxed: Relaxed, decided: Decided) -> list[tuple[int, Decided]]:
        """Try the proposed blocks. If they fail, branch on each first change that might help."""
        selection = self._day.select(relaxed.accepted)
        if selection is not None and selection.forgone:
            self._undecided = max(self._undecided, selection.welfare + selection.forgone)
        if selection is not None and self._could_improve(selection.welfare):
            self._try(selection)
        branches, kept = [], dict(decided)
        for name in self._remedies(selection, relaxed, decided):
            bound = relaxed.bound - relaxed.regrets[name]
            accepted = name in relaxed.accepted
            if self._could_improve(bound):
                branches.append((bound, kept | {name: not accepted}))
            kept[name] = accepted
        return branches

    def _try(self, selection: Selection) -> None:
        try:
            prices = prices_for(selection, self._seconds_left)
        except UndecidedError:
            self._undecided = max(self._undecided, selection.welfare)
            return
        if prices is not None:
            self.best = Priced(selection, prices)

    def _remedies(
        self, selection: Selection | None, relaxed: Relaxed, decided: Decided
    ) -> list[str]:
        """Open blocks of which at least one must change for the result to be valid."""
        still_open = [name for name in relaxed.regrets if name not in decided]
        losers = selection.hopeless_blocks() if selection else []
        if selection is None or not losers:
            return sorted(still_open, key=relaxed.regrets.__getitem__)
        loser = next((name for name in losers if name in decided), losers[0])
        helpers = self._helpers(loser, selection, still_open)
        return helpers if loser in decided else [loser, *helpers]

    def _helpers(self, loser: str, selection: Selection, still_open: list[str]) -> list[str]:
        """Blocks whose change could lift a loser, the strongest first.

        Less supply in an interval lowers no zone's price, and more supply raises none. So a
        change helps only if it is in the loser's family, or moves supply its way. Steps of several
        intervals pass a change on within their period, and may turn it round.
        """
        families = self._day.families
        exposure: dict[tuple[int, bool], int] = {}
        for (_, interval), power in selection.accepted[loser].sales.items():
            ways = [(interval, power > 0)]
            if period := self._period_of.get(interval):
                ways = list(product(period.intervals, (False, True)))
            for way in ways:
                exposure[way] = exposure.get(way, 0) + abs(power)
        strength = {}
        for name in still_open:
            raises_prices = (name in selection.accepted) == (families.blocks[name].side.sign > 0)
            strength[name] = sum(
                abs(power) * exposure.get((interval, raises_prices), 0)
                for (_, interval), power in families.stakes[name].sales.items()
            )
        helpers = [
            name
            for name in still_open
            if name != loser and (strength[name] or name in families.descendants[loser])
        ]
        return sorted(helpers, key=lambda name: -strength[name])

    def _is_unfinished(self) -> bool:
        return bool(self._waiting) and self._could_improve(-self._waiting[0][0])

    def _may_go_on(self) -> bool:
        return self._solves_left > 0 and self._has_time()

    def _has_time(self) -> bool:
        return self._seconds_left() > 0

    def _could_improve(self, bound: int) -> bool:
        return bound > self.best.selection.welfare

    def _postpone(self, bound: int, decided: Decided) -> None:
        heappush(self._waiting, (-bound, next(self._arrival), decided))
