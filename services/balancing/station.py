"""What one unit can still give on one day (ANRE 283/2020, points 339 and 342-344)."""

from collections import Counter
from dataclasses import dataclass, field

from schemas.calendar import MINUTE
from schemas.messages.balancing import BalancingTrade, ServiceTrade, UnitService
from schemas.messages.balancing_offers import DailyOffer
from schemas.messages.registry import Unit
from schemas.messages.terms import FASTEST_FIRST, Direction, Product
from schemas.rulebooks.sections import BalancingRules
from schemas.series import Series
from services.balancing._bids import bid_ladder
from services.balancing.pairs import Kind, Ladder, less, split, total_kw, within, without_minimum
from services.balancing.periods import Slot

_QUARTER_HOUR = 15 * MINUTE


@dataclass(slots=True)
class Station:
    """A unit with its offer, its plans and its trades. A series is empty if none was sent."""

    unit: Unit
    offer: DailyOffer
    schedule: Series
    declaration: Series
    trades: tuple[BalancingTrade, ...]
    services: tuple[ServiceTrade, ...]
    rules: BalancingRules
    priority: Series = ()
    curtailed: tuple[int, ...] = ()
    _traded: set[int] = field(init=False)
    _ladders: dict[tuple[Slot | int, Product | None, Direction], Ladder] = field(init=False)

    def __post_init__(self) -> None:
        self._traded = {trade.interval for trade in self.trades}
        self._ladders = {}

    def scheduled_kw(self, interval: int) -> int:
        """A unit that was not notified is scheduled at zero (point 243)."""
        return self.schedule[interval - 1] if self.schedule else 0

    def available_kw(self, interval: int) -> int:
        """Wind and sun give what they notified, unless they declare more (point 302)."""
        if self.unit.is_renewable:
            declared_kw = self.declaration[interval - 1] if self.declaration else 0
            return max(declared_kw, self.scheduled_kw(interval))
        return self.declaration[interval - 1] if self.declaration else self.unit.installed_kw

    def priority_kw(self, interval: int) -> int:
        """The output below which it is not ordered (points 358.4 and 368.4d)."""
        return self.priority[interval - 1] if self.priority and self.unit.priority else 0

    def is_running(self, interval: int, instant: int) -> bool:
        """Whether it is synchronised, by its schedule or by an instruction."""
        if interval not in self._traded:
            return self.scheduled_kw(interval) > 0 or not self.unit.needs_starting
        if not self.unit.needs_starting:
            return True
        active = [trade for trade in self.trades if trade.start_ms <= instant < trade.end_ms]
        if self.scheduled_kw(interval):
            return not any(map(self._stops_it, active))
        return any(trade.direction is Direction.UP for trade in active)

    def is_hot(self, interval: int) -> bool:
        return any(
            each.interval == interval and each.service is UnitService.HOT_RESERVE and each.delivered
            for each in self.services
        )

    def ladder(self, slot: Slot, product: Product | None, direction: Direction) -> Ladder:
        """What it can give throughout a slot, provided that it is started if it stands still.

        Without a product, that is all that is unsold, whatever its qualification and ramp.
        """
        is_special = slot.interval in self._traded or self.offer.curves[slot.interval - 1].bids
        key = slot if is_special else slot.interval, product, direction
        if (ladder := self._ladders.get(key)) is None:
            ladder = (
                self._within_reach(slot, product, direction)
                if product
                else self._unsold(slot, direction)
            )
            self._ladders[key] = ladder
        return ladder

    def _within_reach(self, slot: Slot, product: Product, direction: Direction) -> Ladder:
        if not self.unit.provides(product):
            return []
        if product is not Product.AFRR and self.offer.curves[slot.interval - 1].bids:
            return self._bids(slot, product, direction)
        ladder = self.ladder(slot, None, direction)
        if not self.unit.ramp_kw_per_minute:
            return ladder
        reach_kw = self._reach_kw(slot, product, direction)
        if direction is Direction.UP and ladder and ladder[0].kind is Kind.MINIMUM:
            reach_kw += ladder[0].power_kw  # The start-up time takes it that far.
        return within(ladder, reach_kw)

    def _reach_kw(self, slot: Slot, product: Product, direction: Direction) -> int:
        """How far its ramp takes it in the product's time, beyond what it is ramping for."""
        reach_kw = self.unit.reach_kw(self.rules.ramp_minutes(product))
        as_fast = FASTEST_FIRST[: FASTEST_FIRST.index(product) + 1]
        ramping = [
            t for t in self._during(slot) if t.direction is direction and t.product in as_fast
        ]
        if ramping:
            reach_kw -= max(sold.total() for sold in _sold_by_pair(ramping, slot))
        return reach_kw

    def _bids(self, slot: Slot, product: Product, direction: Direction) -> Ladder:
        """What is left of the interval's bids.

        They are held to the room that the schedule, the ramp and earlier trades leave.
        """
        interval, unit = slot.interval, self.unit
        if interval in self.curtailed:
            return []
        scheduled_kw, available_kw = self.scheduled_kw(interval), self.available_kw(interval)
        if (direction is Direction.UP) == unit.is_load:
            floor_kw = max(unit.minimum_kw, 0 if unit.is_load else self.priority_kw(interval))
            room_kw = min(scheduled_kw, available_kw) - floor_kw
        else:
            room_kw = available_kw - scheduled_kw
        sold = _sold_by_pair([t for t in self._during(slot) if t.direction is direction], slot)
        room_kw -= max(each.total() for each in sold)
        if unit.ramp_kw_per_minute:
            start_kw = 0 if self.is_running(interval, slot.start_ms) else unit.minimum_kw
            room_kw = min(room_kw, self._reach_kw(slot, product, direction) + start_kw)
        return bid_ladder(
            unit.code,
            self.offer.curves[interval - 1].bids,
            direction,
            room_kw,
            sold,
            {trade.pair for trade in self.trades if trade.interval == interval},
            is_scheduled=not (slot.start_ms % _QUARTER_HOUR or slot.end_ms % _QUARTER_HOUR),
        )

    def _unsold(self, slot: Slot, direction: Direction) -> Ladder:
        """What its trades leave at every instant of a slot (points 353 and 368.2)."""
        interval = slot.interval
        if interval in self.curtailed:  # Up would undo it, and down count the same energy twice.
            return []
        scheduled_kw, available_kw = self.scheduled_kw(interval), self.available_kw(interval)
        curve = self.offer.curves[interval - 1]
        ladder = split(self.unit, curve, scheduled_kw, available_kw, direction)
        if self.priority and direction is Direction.DOWN and not self.unit.is_load:
            ladder = within(ladder, total_kw(ladder) - self.priority_kw(interval))
        if not (trades := self._during(slot)):
            return ladder
        running = {self.is_running(interval, instant) for instant in _changes(trades, slot)}
        if len(running) > 1 or any(map(self._stops_it, trades)):
            return []
        sold = _sold_by_pair([trade for trade in trades if trade.direction is direction], slot)
        peaks = Counter({s.pair: max(each[s.pair.number] for each in sold) for s in ladder})
        # The total is limited too, because a new schedule may have moved the pairs that were sold.
        ladder = within(less(ladder, peaks), total_kw(ladder) - max(each.total() for each in sold))
        if direction is Direction.DOWN and any(t.direction is Direction.UP for t in trades):
            return without_minimum(ladder)
        return ladder

    def _during(self, slot: Slot) -> list[BalancingTrade]:
        trades = self.trades if slot.interval in self._traded else ()
        return [t for t in trades if t.start_ms < slot.end_ms and slot.start_ms < t.end_ms]

    def _stops_it(self, trade: BalancingTrade) -> bool:
        is_minimum = trade.pair == 1 and self.unit.minimum_kw > 0 and not self.unit.is_load
        return is_minimum and trade.direction is Direction.DOWN


def _changes(trades: list[BalancingTrade], slot: Slot) -> set[int]:
    """The slot's start, and each instant within it at which a trade starts or ends."""
    edges = (edge for trade in trades for edge in (trade.start_ms, trade.end_ms))
    return {slot.start_ms, *(edge for edge in edges if slot.start_ms < edge < slot.end_ms)}


def _sold_by_pair(trades: list[BalancingTrade], slot: Slot) -> list[Counter[int]]:
    """The kW ordered from each pair, after each change."""
    sold: dict[int, Counter[int]] = {instant: Counter() for instant in _changes(trades, slot)}
    for instant, at_once in sold.items():
        for trade in trades:
            if trade.start_ms <= instant < trade.end_ms:
                at_once[trade.pair] += trade.power_kw
    return list(sold.values())
