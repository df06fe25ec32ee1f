"""The demo's day, with forecasts that sharpen as delivery nears, outages and price spikes."""

import math
from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from random import Random

from infra.demo import cast
from infra.demo.cast import ASSETS, Asset, Kind
from infra.demo.day import DemoDay, Pair
from infra.sandbox._story import Outage
from schemas.calendar import HOUR, MINUTE
from schemas.messages.terms import Market
from schemas.messages.trades import ExchangePosition
from schemas.rulebooks.sections import Rules
from schemas.units import energy_of

CAN_FAIL = {a.code: a for a in ASSETS if a.kind in (Kind.HEAT_LED, Kind.WIND, Kind.SOLAR)}
_OUTAGE_CHANCE, _SPIKE_CHANCE = 0.12, 0.08
_SPIKE_HOURS, _SPIKE_FACTOR = range(17, 21), 2.4
_DEAREST_IMPORT_CENTS = 880_000  # Just under what load will pay.
_SHORTAGE_THAT_DOUBLES_KW = 400_000


def chance_outage(day: date, rules: Rules, seed: int) -> Outage | None:
    random = Random(f"{seed}/{day}/outage")
    if random.random() >= _OUTAGE_CHANCE:
        return None
    start_ms = rules.calendar.at(day) + random.randint(5, 15) * HOUR + 45 * MINUTE
    end_ms = start_ms + 15 * MINUTE + random.randint(4, 7) * HOUR
    return Outage(asset=random.choice(list(CAN_FAIL)), start_ms=start_ms, end_ms=end_ms)


class SandboxDay(DemoDay):
    """Intervals are given by their index, which counts from 0."""

    def __init__(self, day: date, rules: Rules, seed: int) -> None:
        super().__init__(day, rules, seed)
        random = Random(f"{seed}/{day}/prices")
        self.rules = rules
        self.has_spike = random.random() < _SPIKE_CHANCE
        self._moods = [random.uniform(0, 2 * math.pi) for _ in range(2)]
        self._failed: set[tuple[Asset, int]] = set()

    def hold(self, positions: Iterable[ExchangePosition]) -> None:
        """Take in what the companies have sold so far. The user's own are not theirs to plan."""
        wh_per_kw = energy_of(1, self.rules.market.minutes)
        for position in positions:
            if (key := (position.participant, position.market)) in self._sold:
                self._sold[key] = [energy_wh // wh_per_kw for energy_wh in position.energy_wh]

    def fail(self, outage: Outage) -> None:
        asset, starts = CAN_FAIL[outage.asset], self.rules.calendar.starts(self.day)
        lost = {i for i, start in enumerate(starts) if outage.start_ms <= start < outage.end_ms}
        self._failed |= {(asset, index) for index in lost}
        seen = self._outlooks[asset]
        actual = tuple(0 if index in lost else kw for index, kw in enumerate(seen.actual))
        self._outlooks[asset] = replace(seen, actual=actual)

    def _curve(self, company: str, index: int) -> list[Pair]:
        curve = super()._curve(company, index)
        if self.has_spike and company == cast.IMPORTER and int(self._hours[index]) in _SPIKE_HOURS:
            return [
                (min(round(price * _SPIKE_FACTOR), _DEAREST_IMPORT_CENTS + 100 * n), kw)
                for n, (price, kw) in enumerate(curve)
            ]
        return curve

    def forecast_kw(self, asset: Asset, index: int, now: int) -> int:
        """An asset's expected power.

        It starts as the evening's forecast, and moves halfway to the truth in the last twelve
        hours.
        """
        if (asset, index) in self._failed:
            return 0
        seen, hours_left = self._outlooks[asset], self._hours_until(index, now)
        truth = max(0.0, 0.5 - hours_left / 24)
        return round(seen.evening[index] * (1 - truth) + seen.actual[index] * truth)

    def open_kw(self, index: int, now: int) -> dict[str, int]:
        """What each company with load or weather expects to have left to sell; negative to buy."""
        return {
            asset.owner: self.forecast_kw(asset, index, now)
            - sum(self._contracts(asset.owner).values())
            - self.sold_kw(asset.owner, index)
            for asset in self._outlooks
        }

    def sold_kw(self, company: str, index: int, *markets: Market) -> int:
        return sum(self._sold[company, market][index] for market in markets or Market)

    def price_factor(self, index: int, now: int) -> float:
        """Against the auction's price: up where the system now looks shorter, and with the mood."""
        shortage_kw = sum(
            seen.morning[index] - self.forecast_kw(asset, index, now)
            for asset, seen in self._outlooks.items()
        )
        hours = self._hours_until(index, now)
        slow, quick = self._moods
        mood = 0.03 * math.sin(hours / 3 + slow) + 0.01 * math.sin(hours * 5 + quick + index)
        return max(0.3, 1 + shortage_kw / _SHORTAGE_THAT_DOUBLES_KW + mood)

    def _hours_until(self, index: int, now: int) -> float:
        return (self.rules.calendar.start(self.day, index + 1) - now) / HOUR
