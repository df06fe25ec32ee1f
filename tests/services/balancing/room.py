"""A control room with one provider, in MW and whole currency."""

from datetime import timedelta

from infra.direct import DirectMarket
from schemas.messages.balancing import BalancingEnergy
from schemas.messages.balancing_offers import (
    AvailableEnergy,
    BalancingOffer,
    BalancingPair,
    StartUpOffer,
)
from schemas.messages.dispatch import (
    Activation,
    BalancingNeed,
    BandNeed,
    NeedResult,
    ServiceInstruction,
)
from schemas.messages.metering import UnitOutput
from schemas.messages.registry import Role
from schemas.messages.scheduling import UnitSchedule
from schemas.messages.terms import Product
from streams.catalogue.balancing import ACTIVATIONS, AVAILABLE_ENERGY, BALANCING_ENERGY
from tests.scene import DAY, Scene, cents, kw, rules, wh

OWNER = "OWNER"
ALL = tuple(Product)


class Room(Scene):
    """It starts eight days ahead. Offers are sent, and the gate closed, by `open`."""

    def __init__(self, rulebook=None, market=None, day=DAY):
        rulebook = rulebook or rules()
        stages = ("gateway", "registry", "balancing", "reserves")
        super().__init__(rulebook, market or DirectMarket(rulebook, stages))
        self.day, self.eve = day, day - timedelta(1)
        self.count = rulebook.on(day).calendar.count(day)
        self._offers = {}
        self.at(f"{day - timedelta(8)} 09:00").join(OWNER, role=Role.PRODUCER, guarantee=0)
        self.join("TSO", role=Role.TRANSMISSION_OPERATOR, guarantee=0)

    def plant(self, code, *pairs, running=0, start=None, hot=0, size=None, products=ALL, **fields):
        """Pairs are (price, MW), the same in every interval."""
        self.unit(code, OWNER, size or sum(mw for _, mw in pairs), products=products, **fields)
        if start is not None:
            self.accept(
                StartUpOffer,
                OWNER,
                unit=code,
                first_day=self.day,
                start_up_cents=cents(start),
                hot_reserve_cents=cents(hot),
            )
        self._offers[code] = pairs
        if running:
            self.schedule(code, running)
        return self

    def series(self, values):
        return values if isinstance(values, list) else [values] * self.count

    def schedule(self, code, megawatts):
        power_kw = tuple(map(kw, self.series(megawatts)))
        self.market.publish(
            "scheduling", [UnitSchedule(unit=code, day=self.day, power_kw=power_kw)]
        )

    def meter(self, code, megawatt_hours):
        energy_wh = tuple(map(wh, self.series(megawatt_hours)))
        self.market.publish("metering", [UnitOutput(unit=code, day=self.day, energy_wh=energy_wh)])

    def offer(self, code, pairs):
        listed = tuple(
            BalancingPair(interval=interval, price_cents=cents(price), power_kw=kw(mw))
            for interval in range(1, self.count + 1)
            for price, mw in pairs
        )
        return self.submit(BalancingOffer, OWNER, unit=code, day=self.day, pairs=listed)

    def open(self, time="09:45"):
        self.at(f"{self.eve} 12:00")
        for code, pairs in self._offers.items():
            assert not pairs or (answer := self.offer(code, pairs)).accepted, answer
        return self.at(f"{self.day} {time}")

    def period(self, start="10:00", end="11:00"):
        return {
            "start_ms": self.instant(f"{self.day} {start}"),
            "end_ms": self.instant(f"{self.day} {end}"),
        }

    def order(self, kind, megawatts, start="10:00", end="11:00", **fields):
        """The activations that follow, as (unit, MW, price)."""
        before = len(self.read(ACTIVATIONS, Activation))
        power_kw = tuple(map(kw, megawatts if isinstance(megawatts, list) else [megawatts]))
        self.accept(kind, "TSO", power_kw=power_kw, **self.period(start, end), **fields)
        new = self.read(ACTIVATIONS, Activation)[before:]
        return [(each.unit, each.power_kw / 1000, each.price_cents / 100) for each in new]

    def need(self, megawatts, start="10:00", end="11:00", direction="up", **fields):
        return sorted(
            self.order(BalancingNeed, megawatts, start, end, direction=direction, **fields)
        )

    def band(self, megawatts, start="10:00", end="11:00", **fields):
        return self.order(BandNeed, megawatts, start, end, **fields)

    @property
    def result(self):
        return self.read(ACTIVATIONS, NeedResult)[-1]

    @property
    def shortfall(self):
        return [part.shortfall_kw / 1000 for part in self.result.intervals]

    @property
    def skipped(self):
        passed = (each for part in self.result.intervals for each in part.skipped)
        return [(each.unit, each.power_kw / 1000, each.reason) for each in passed]

    @property
    def services(self):
        ordered = self.read(ACTIVATIONS, ServiceInstruction)
        return [
            (each.unit, each.interval, each.service, each.price_cents / 100) for each in ordered
        ]

    def energy(self, code):
        return [e for e in self.read(BALANCING_ENERGY, BalancingEnergy) if e.unit == code][-1]

    def available(self, code, interval=11):
        [known] = [
            a
            for a in self.latest(AVAILABLE_ENERGY, AvailableEnergy)
            if a.key == f"{self.day}/{code}"
        ]
        return {
            f"{series.product} {series.direction}": series.power_kw[interval - 1] / 1000
            for series in known.series
            if series.power_kw[interval - 1]
        }
