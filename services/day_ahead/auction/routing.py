"""Carry power from the zones that export to those that import, over the fewest borders."""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

from services.day_ahead.auction.book import Line


@dataclass(frozen=True, slots=True)
class Routing:
    flows: dict[Line, int]
    stranded: frozenset[str]
    """The zones behind full lines, if some exports found no way out."""


def route(net_positions: Mapping[str, int], capacities: Mapping[Line, int]) -> Routing:
    """Successive shortest paths. They give the least total flow, so none runs round a loop."""
    left = dict(net_positions)
    grid = _Grid(net_positions, capacities)
    while exporters := [zone for zone, power in left.items() if power > 0]:
        paths = grid.shortest_paths(exporters)
        importer = next((zone for zone in paths if left[zone] < 0), None)
        if importer is None:
            return Routing(grid.flows(), frozenset(paths))
        path = paths[importer]
        power = min(left[path[0]], -left[importer], *map(grid.room, pairwise(path)))
        grid.send(path, power)
        left[path[0]] -= power
        left[importer] += power
    return Routing(grid.flows(), frozenset())


class _Grid:
    """The lines among some zones. A flow one way is held as its negative the other way."""

    def __init__(self, zones: Mapping[str, int], capacities: Mapping[Line, int]) -> None:
        self._capacities = capacities
        self._flows: dict[Line, int] = {}
        for source, sink in capacities:
            if source in zones and sink in zones:
                self._flows[source, sink] = self._flows[sink, source] = 0
        self._neighbours: dict[str, list[str]] = {zone: [] for zone in zones}
        for source, sink in sorted(self._flows):
            self._neighbours[source].append(sink)

    def flows(self) -> dict[Line, int]:
        return {line: flow for line, flow in self._flows.items() if flow > 0}

    def room(self, line: Line) -> int:
        """How much more can flow one way.

        An opposite flow is undone before the line itself is used.
        """
        flow = self._flows[line]
        return -flow if flow < 0 else self._capacities.get(line, 0) - flow

    def send(self, path: list[str], power_kw: int) -> None:
        for source, sink in pairwise(path):
            self._flows[source, sink] += power_kw
            self._flows[sink, source] -= power_kw

    def shortest_paths(self, exporters: list[str]) -> dict[str, list[str]]:
        """The shortest path to each zone in reach, by Bellman-Ford.

        Undoing a flow counts as crossing one border less.
        """
        paths = {zone: [zone] for zone in exporters}
        borders = dict.fromkeys(exporters, 0)
        waiting = deque(exporters)
        while waiting:
            source = waiting.popleft()
            for sink in self._neighbours[source]:
                if self.room((source, sink)):
                    crossed = borders[source] + (-1 if self._flows[source, sink] < 0 else 1)
                    if sink not in borders or crossed < borders[sink]:
                        borders[sink], paths[sink] = crossed, [*paths[source], sink]
                        waiting.append(sink)
        return paths
