"""Clear one interval's steps over all zones, exactly, once the blocks are fixed."""

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass

from schemas.units import share_out
from services.day_ahead.auction.book import Book, Line, Scale
from services.day_ahead.auction.curves import NetCurve, largest_volumes, net_curves
from services.day_ahead.auction.routing import route


@dataclass(frozen=True, slots=True)
class Allocation:
    exports: Mapping[str, int]
    """The kW that each zone's steps sell, less what they buy."""
    flows: Mapping[Line, int]


@dataclass(frozen=True, slots=True)
class Market:
    """One interval: each zone's curve, and the lines that have any capacity."""

    curves: Mapping[str, NetCurve]
    capacities: Mapping[Line, int]
    scale: Scale

    def allocate(self, injections: Mapping[str, int]) -> Allocation | None:
        """The allocation of greatest welfare, or None if the steps cannot absorb the injections.

        The zones first clear as one. If the lines cannot carry that result, those in the way are
        full in the best result too, so the zones on either side of them clear apart.
        """
        exports = self._pooled_exports(injections)
        if exports is None:
            return None
        if len(injections) == 1:
            return Allocation(exports, {})
        net_positions = {zone: exports[zone] + power for zone, power in injections.items()}
        routing = route(net_positions, self.capacities)
        if routing.stranded:
            return self._split(injections, routing.stranded)
        return Allocation(exports, routing.flows)

    def welfare(self, allocation: Allocation) -> int:
        """Of the steps, in cents per MWh times kW."""
        return sum(self.curves[zone].welfare(power) for zone, power in allocation.exports.items())

    def _split(self, injections: Mapping[str, int], stranded: frozenset[str]) -> Allocation | None:
        cheap = {zone: power for zone, power in injections.items() if zone in stranded}
        dear = {zone: power for zone, power in injections.items() if zone not in stranded}
        full: dict[Line, int] = {}
        for (source, sink), capacity in self.capacities.items():
            if source in cheap and sink in dear:
                full[source, sink] = capacity
                cheap[source] -= capacity
                dear[sink] += capacity
        exporting, importing = self.allocate(cheap), self.allocate(dear)
        if exporting is None or importing is None:
            return None
        return Allocation(
            {**exporting.exports, **importing.exports},
            {**exporting.flows, **full, **importing.flows},
        )

    def _pooled_exports(self, injections: Mapping[str, int]) -> dict[str, int] | None:
        """What each zone's steps would export if no line set a limit."""
        curves = {zone: self.curves[zone] for zone in injections}
        needed = -sum(injections.values())
        least = sum(curve.exports[0] for curve in curves.values())
        most = sum(curve.exports[-1] for curve in curves.values())
        if not least <= needed <= most:
            return None
        if len(curves) == 1:
            return dict.fromkeys(curves, needed)

        def most_export(price: int) -> int:
            return sum([curve.most_export(price) for curve in curves.values()])

        prices = range(self.scale.floor_cents, self.scale.cap_cents + 1)
        price = prices[bisect_left(prices, needed, key=most_export)]
        return _share_between_zones(curves, price, needed)


def _share_between_zones(curves: Mapping[str, NetCurve], price: int, needed: int) -> dict[str, int]:
    """Each coupled zone's net export at their common price.

    Steps at the common price share pro rata, whichever zone they are in.
    """
    least = {zone: curve.least_export(price) for zone, curve in curves.items()}
    offered = {zone: curve.offered.get(price, 0) for zone, curve in curves.items()}
    wanted = {zone: curve.wanted.get(price, 0) for zone, curve in curves.items()}
    short = needed - sum(least.values())
    sold, bought = largest_volumes(short, sum(offered.values()), sum(wanted.values()))
    sales, purchases = share_out(sold, offered), share_out(bought, wanted)
    return {zone: least[zone] + sales[zone] + wanted[zone] - purchases[zone] for zone in curves}


def markets_of(book: Book) -> dict[int, Market]:
    """Each interval's market, with zones and lines sorted so that row order cannot matter."""
    day = range(1, book.intervals + 1)
    curves: dict[int, dict[str, NetCurve]] = {interval: {} for interval in day}
    for (zone, interval), curve in net_curves(book).items():
        curves[interval][zone] = curve
    capacities: dict[int, dict[Line, int]] = {interval: {} for interval in day}
    for row in sorted(book.capacities, key=lambda row: (row.from_zone, row.to_zone)):
        if row.power_kw:
            capacities[row.interval][row.from_zone, row.to_zone] = row.power_kw
    return {
        interval: Market(curves[interval], capacities[interval], book.scale) for interval in day
    }
