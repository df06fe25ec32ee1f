"""What the companies submit for one delivery day, given the weather and their trades so far."""

from collections.abc import Iterable, Iterator
from datetime import date
from random import Random

from infra.demo import cast
from infra.demo.cast import ASSETS, Asset, Kind
from infra.demo.control_room import ControlRoom
from infra.demo.meters import meter_reports
from infra.demo.weather import load_factor, local_hours, outlook
from schemas.messages.balancing_offers import BalancingOffer, BalancingPair
from schemas.messages.base import Submission
from schemas.messages.day_ahead import DayAheadOffer, StepOrder
from schemas.messages.dispatch import Activation
from schemas.messages.intraday import PlaceOrder
from schemas.messages.scheduling import AllocateCapacity, LineKind, Notification, NotificationLine
from schemas.messages.terms import Market, Product, Side
from schemas.messages.trades import Trade
from schemas.rulebooks.sections import Rules
from schemas.series import Series, negated, summed

# The heating plant sells this much to each supplier under a bilateral contract.
CONTRACTS_KW = {"LINDEN": 60_000, "ORCHARD": 25_000}
IMPORT_KW = 420_000
SMALLEST_ORDER_KW = 5_000
DISPATCHABLE = sorted((a for a in ASSETS if a.kind is Kind.DISPATCHABLE), key=lambda a: a.cost)
STANDBY = [asset for asset in ASSETS if asset.kind is Kind.STANDBY]

Pair = tuple[int, int]
"""A price in cents and a power in kW."""


class DemoDay:
    def __init__(self, day: date, rules: Rules, seed: int) -> None:
        self.day = day
        self._rules = rules
        self._random = Random(f"{seed}/{day}")
        self._hours = local_hours(day, rules.calendar)
        self._count = len(self._hours)
        self._outlooks = {
            asset: outlook(asset, day, rules.calendar, self._random)
            for asset in ASSETS
            if asset not in (*DISPATCHABLE, *STANDBY)
        }
        self._fuel = self._random.uniform(0.92, 1.12)
        self._border = self._random.uniform(0.85, 1.2)
        self._slip_kw = 5_000 * (self._random.random() < 0.15)
        self._sold = {(c, m): [0] * self._count for c in cast.COMPANIES for m in Market}

    def learn(self, trades: Iterable[Trade]) -> None:
        """Take in all of the day's trades so far."""
        self._sold = {key: [0] * self._count for key in self._sold}
        for trade in trades:
            if trade.day == self.day:
                sold = self._sold[trade.participant, trade.market]
                sold[trade.interval - 1] += trade.side.sign * trade.power_kw

    def day_ahead_offers(self) -> Iterator[DayAheadOffer]:
        for company in cast.COMPANIES:
            curves = [self._curve(company, index) for index in range(self._count)]
            side = Side.BUY if any(kw < 0 for curve in curves for _, kw in curve) else Side.SELL
            steps = tuple(
                StepOrder(order_id=f"{i}-{n}", interval=i, price_cents=price, power_kw=abs(kw))
                for i, curve in enumerate(curves, 1)
                for n, (price, kw) in enumerate(sorted(curve, key=lambda p: side.sign * p[0]), 1)
                if kw
            )
            if steps:
                name = f"{self.day}-offer"
                yield DayAheadOffer(
                    submission_id=name, sender=company, day=self.day, side=side, steps=steps
                )

    def _curve(self, company: str, index: int) -> list[Pair]:
        """A company's day-ahead pairs of price and power for one interval.

        Purchases are negative. Load pays almost any price, and weather takes any.
        """
        if company == cast.IMPORTER:
            price = round(190_000 * self._border * load_factor(self.day, self._hours[index]) ** 1.5)
            return [(price + 40_000 * n * n, IMPORT_KW // 3) for n in range(3)]
        if units := [unit for unit in DISPATCHABLE if unit.owner == company]:
            # The last fifth of each unit is left for intraday and balancing.
            return [pair for unit in units for pair in self._costs(unit)[:-1]]
        forecast_kw = sum(o.morning[index] for a, o in self._outlooks.items() if a.owner == company)
        open_kw = forecast_kw - sum(self._contracts(company).values())
        return [(900_000 if open_kw < 0 else 0, open_kw)]

    def _costs(self, unit: Asset) -> list[Pair]:
        """Five equal slices, each dearer than the last."""
        return [
            (round(unit.cost * self._fuel * (84 + 8 * n)), unit.size_mw * 200) for n in range(5)
        ]

    def _contracts(self, company: str) -> dict[str, int]:
        if company == cast.HEATING:
            return CONTRACTS_KW
        return {cast.HEATING: -CONTRACTS_KW[company]} if company in CONTRACTS_KW else {}

    def balancing_offers(self) -> Iterator[BalancingOffer]:
        for unit in (*DISPATCHABLE, *STANDBY):
            pairs = tuple(
                BalancingPair(interval=interval, price_cents=price + (n - 2) * 15_000, power_kw=kw)
                for interval in range(1, self._count + 1)
                for n, (price, kw) in enumerate(self._costs(unit))
            )
            name = f"{self.day}-{unit.code}"
            yield BalancingOffer(
                submission_id=name, sender=unit.owner, unit=unit.code, day=self.day, pairs=pairs
            )

    def intraday_rounds(self, prices: Series) -> Iterator[list[PlaceOrder]]:
        """The gas plant quotes both ways; then, one by one, the others mend their forecasts."""
        maker = DISPATCHABLE[0].owner
        yield [
            self._order(
                maker, index, round(price * (1 + side.sign * 0.04)), side.sign * min(kw, 20_000)
            )
            for index, price in enumerate(prices)
            for side, kw in (
                (Side.SELL, IMPORT_KW),
                (Side.BUY, self._sold[maker, Market.DAY_AHEAD][index]),
            )
            if kw
        ]
        for asset, seen in self._outlooks.items():
            changes = [new - old for new, old in zip(seen.evening, seen.morning, strict=True)]
            yield [
                self._order(
                    asset.owner, index, round(prices[index] * (0.95 if kw > 0 else 1.05)), kw
                )
                for index, kw in enumerate(changes)
                if abs(kw) >= SMALLEST_ORDER_KW
            ]

    def _order(self, company: str, index: int, price_cents: int, sale_kw: int) -> PlaceOrder:
        side = Side.SELL if sale_kw > 0 else Side.BUY
        name = f"{self.day}-{index + 1}-{side}"
        return PlaceOrder(
            submission_id=name,
            sender=company,
            order_id=name,
            day=self.day,
            interval=index + 1,
            side=side,
            price_cents=price_cents,
            power_kw=abs(sale_kw),
        )

    def capacity_right(self) -> AllocateCapacity:
        return AllocateCapacity(
            submission_id=f"{self.day}-right",
            sender=cast.TRANSMISSION,
            holder=cast.IMPORTER,
            day=self.day,
            from_zone=cast.neighbour_of(self._rules.market.zone),
            to_zone=self._rules.market.zone,
            power_kw=(IMPORT_KW,) * self._count,
        )

    def notifications(
        self, *, evening: bool, parties: Iterable[str] = cast.PARTIES
    ) -> Iterator[Notification]:
        for party in parties:
            lines = (*self._physical_lines(party, evening), *self._commercial_lines(party))
            name = f"{self.day}-notification-{1 + evening}"
            yield Notification(submission_id=name, sender=party, day=self.day, lines=lines)

    def _physical_lines(self, party: str, evening: bool) -> Iterator[NotificationLine]:
        for asset in (asset for asset in ASSETS if cast.party_of(asset.owner) == party):
            if seen := self._outlooks.get(asset):
                plan = seen.evening if evening else seen.morning
            else:
                plan = self._schedule(asset)
            if asset.kind is Kind.LOAD:
                yield NotificationLine(kind=LineKind.CONSUMPTION, power_kw=negated(plan))
            else:
                yield NotificationLine(
                    kind=LineKind.PRODUCTION, reference=asset.code, power_kw=plan
                )

    def _commercial_lines(self, party: str) -> Iterator[NotificationLine]:
        members = [company for company in cast.COMPANIES if cast.party_of(company) == party]
        for market in Market:
            sold = summed((tuple(self._sold[member, market]) for member in members), self._count)
            yield NotificationLine(kind=LineKind.EXCHANGE, reference=market.party, power_kw=sold)
        for other, sale_kw in self._contracts(party).items():
            # Now and then the buyers notify too little, and the smaller value counts.
            power_kw = (sale_kw + self._slip_kw * (sale_kw < 0),) * self._count
            yield NotificationLine(kind=LineKind.EXCHANGE, reference=other, power_kw=power_kw)
        if party == cast.IMPORTER:
            yield NotificationLine(
                kind=LineKind.IMPORT,
                reference=cast.neighbour_of(self._rules.market.zone),
                power_kw=self._net_sales(party),
            )

    def _net_sales(self, company: str) -> Series:
        return summed((tuple(self._sold[company, market]) for market in Market), self._count)

    def _schedule(self, unit: Asset) -> Series:
        """A company's sales fall on its cheapest unit first."""
        if unit in STANDBY:
            return (0,) * self._count
        cheaper = DISPATCHABLE[: DISPATCHABLE.index(unit)]
        below_kw = sum(other.size_mw * 1000 for other in cheaper if other.owner == unit.owner)
        return tuple(
            min(max(kw - below_kw, 0), unit.size_mw * 1000) for kw in self._net_sales(unit.owner)
        )

    def control_room(self) -> ControlRoom:
        planned = [self._schedule(unit) for unit in DISPATCHABLE] + [self._net_sales(cast.IMPORTER)]
        actual = [seen.actual for seen in self._outlooks.values()]
        return ControlRoom(self.day, self._rules, summed(planned + actual, self._count))

    def readings(self, activations: Iterable[Activation], prices: Series) -> Iterator[Submission]:
        """The frequency controller's report, and then the meters."""
        power = {asset.code: list(seen.actual) for asset, seen in self._outlooks.items()}
        power |= {unit.code: list(self._schedule(unit)) for unit in (*DISPATCHABLE, *STANDBY)}
        room, orders = self.control_room(), [each for each in activations if each.day == self.day]
        regulation = room.regulation(orders)
        yield room.report(regulation)
        for (code, interval), moved_kw in (regulation | room.surge()).items():
            power[code][interval - 1] += moved_kw
        for order in orders:
            if order.product is not Product.AFRR:
                # One instruction in twenty is only half followed.
                followed_kw = order.power_kw // (2 if self._random.random() < 0.05 else 1)
                power[order.unit][order.interval - 1] += order.direction.sign * followed_kw
        scheduled_kw = self._net_sales(cast.IMPORTER)
        yield from meter_reports(self.day, power, scheduled_kw, prices, self._rules)
