"""What a unit held at each instant of a day (ANRE 283/2020, points 434 and 699)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from schemas.calendar import MINUTE
from schemas.messages.balancing_offers import AvailableEnergy
from schemas.messages.registrations import ProviderBar
from schemas.messages.terms import FASTEST_FIRST, Direction, Product
from schemas.rulebooks.sections import Rules


@dataclass(frozen=True)
class Holding:
    """What decides for how long a reserve was held.

    `bars` are all changes in the provider's standing, oldest first.
    """

    available: AvailableEnergy | None
    bars: Sequence[ProviderBar]
    rules: Rules

    def spells(self, interval: int, start_ms: int) -> list[tuple[int, int]]:
        """The interval, cut wherever what was held or could be called changes."""
        end_ms = start_ms + self.rules.market.minutes * MINUTE
        changes = [bar.since_ms for bar in self.bars]
        earlier = self.available.earlier if self.available else ()
        changes += [each.until_ms for each in earlier if each.interval == interval]
        lead_ms = self.rules.balancing.mfrr_lead_minutes * MINUTE
        edges = {at + delay for at in changes for delay in (0, lead_ms)}
        return list(
            pairwise([start_ms, *sorted(e for e in edges if start_ms < e < end_ms), end_ms])
        )

    def last_call(self, product: Product, start_ms: int, instant: int) -> int:
        """When power for an instant had to be ordered. Only mFRR may begin within an interval."""
        begins_ms = instant if product is Product.MFRR else start_ms
        return begins_ms - self.rules.balancing.lead_minutes(product) * MINUTE

    def market_is_suspended(self, instant: int) -> bool:
        bar = self._bar_at(instant)
        return bar is not None and bar.market_wide

    def power_kw(self, interval: int, product: Product, direction: Direction, instant: int) -> int:
        """Capacity that is faster than a contract asks for serves it too."""
        if self.available is None or self._bar_at(instant):
            return 0
        as_fast = FASTEST_FIRST[: FASTEST_FIRST.index(product) + 1]
        for each in self.available.earlier:
            if each.interval == interval and instant < each.until_ms:
                return sum(
                    (each.up_kw if direction is Direction.UP else each.down_kw)[: len(as_fast)]
                )
        return sum(
            series.power_kw[interval - 1]
            for series in self.available.series
            if series.direction is direction and series.product in as_fast
        )

    def _bar_at(self, instant: int) -> ProviderBar | None:
        last = next((bar for bar in reversed(self.bars) if bar.since_ms <= instant), None)
        return last if last and last.barred else None
