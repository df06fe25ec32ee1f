"""A trading floor on the morning before delivery, with prices in lei and power in MW."""

from datetime import date

from infra.direct import DirectMarket
from schemas.messages.day_ahead import (
    BlockLeg,
    BlockOrder,
    DayAheadOffer,
    ExchangeRate,
    StandingOffer,
    StepOrder,
    TransferCapacity,
)
from schemas.messages.registry import Role
from schemas.messages.standing import GuaranteeStatus
from streams.catalogue.day_ahead import DAY_AHEAD_PRICES, NOTICES, SESSIONS
from streams.catalogue.exchange import TRADES
from tests.scene import DAY, Scene, cents, kw, rules

EVE = "2025-06-16"
FRIDAY = date(2025, 6, 13)
AGENT = "TRANSFER-AGENT"
STAGES = ("gateway", "registry", "day-ahead", "intraday", "scheduling")


def steps(*pairs, interval=9):
    return tuple(
        StepOrder(
            order_id=f"{interval}-{number}",
            interval=interval,
            price_cents=cents(price),
            power_kw=kw(mw),
        )
        for number, (price, mw) in enumerate(pairs)
    )


def block(name, price=100, megawatts=10, intervals=(9, 10), parent=None):
    sizes = megawatts if isinstance(megawatts, tuple) else (megawatts,) * len(intervals)
    legs = [BlockLeg(interval=i, power_kw=kw(mw)) for i, mw in zip(intervals, sizes, strict=True)]
    return BlockOrder(order_id=name, price_cents=cents(price), legs=legs, parent=parent)


def romania(**day_ahead):
    """With the second auction and its thresholds as the procedure of 2021 has them."""
    of_2021 = {"second_auction": True, "low_threshold": -150, "high_threshold": 1500}
    return rules("romania", day_ahead=of_2021 | day_ahead)


def with_hungary():
    return romania(borders=[["RO", "HU"]])


class Floor(Scene):
    """Where the auction clears in euro, a euro costs five lei unless `rate` says otherwise."""

    def __init__(self, rulebook=None, market=None, rate=50_000):
        rulebook = rulebook or rules()
        super().__init__(rulebook, market or DirectMarket(rulebook, STAGES))
        self.at("09:00").join("A", "B", "C", AGENT).join("GRID", role=Role.TRANSMISSION_OPERATOR)
        if rate and rulebook.on(DAY).day_ahead.auction_currency:
            self.accept(ExchangeRate, fixed_on=FRIDAY, rate_ten_thousandths=rate)

    def instant(self, local_time):
        """A time with no date is on the eve of delivery."""
        return super().instant(local_time if " " in local_time else f"{EVE} {local_time}")

    @staticmethod
    def terms(side, *pairs, interval=9, **more):
        return {"day": DAY, "side": side, "steps": steps(*pairs, interval=interval)} | more

    def offer(self, participant, *terms, **more):
        return self.accept(DayAheadOffer, participant, **self.terms(*terms, **more))

    def refuse_offer(self, code, participant, *terms, **more):
        return self.refuse(code, DayAheadOffer, participant, **self.terms(*terms, **more))

    @staticmethod
    def line(source, sink, megawatts):
        return {"day": DAY, "from_zone": source, "to_zone": sink, "power_kw": (kw(megawatts),) * 24}

    def couple(self):
        """Coupled, Romania exports 30 MW at 200 and Hungary pays 400."""
        for ends in (("RO", "HU"), ("HU", "RO")):
            self.accept(TransferCapacity, "GRID", **self.line(*ends, 30))
        self.offer("A", "sell", (200, 100))
        self.offer("B", "buy", (900, 50))
        self.offer("C", "sell", (400, 100), zone="HU")
        self.offer("B", "buy", (900, 80), zone="HU")
        return self

    def scarce(self):
        """Interval 9 clears at 10,000 lei, which is 2,000 euro; interval 10 at 500 lei."""
        self.offer("A", "sell", (500, 50), (9000, 10))
        self.offer("B", "buy", (10_000, 100))
        self.offer("A", "sell", (500, 50), interval=10)
        self.offer("B", "buy", (900, 20), interval=10)
        return self

    def standing(self, participant):
        return self.mail(participant, StandingOffer)[-1]

    def prices(self, day=DAY, zone=None):
        zone = zone or self.rulebook.on(day).market.zone
        return next((p for p in self.latest(DAY_AHEAD_PRICES) if p.key == f"{day}/{zone}"), None)

    def price(self, interval=9, **where):
        return self.prices(**where).price_cents[interval - 1] / 100

    def trades(self, interval=9):
        """(participant, zone, side, price, MW) of every trade."""
        return sorted(
            (t.participant, t.zone, t.side, t.price_cents / 100, t.power_kw / 1000)
            for t in self.read(TRADES)
            if t.interval == interval
        )

    def session(self, day=DAY):
        return next(session for session in self.latest(SESSIONS) if session.day == day)

    def notices(self, day=DAY):
        return [n for n in self.read(NOTICES) if n.day == day and n.kind != "prices_declared"]

    def run(self, start, end, eve=EVE):
        """Tick each minute, as the real clock does. Gives the time and code of each notice."""
        first, last = (int(clock[:2]) * 60 + int(clock[3:]) for clock in (start, end))
        heard = []
        for minute in range(first, last + 1):
            clock, before = f"{minute // 60:02}:{minute % 60:02}", len(self.read(NOTICES))
            news = self.at(f"{eve} {clock}").read(NOTICES)[before:]
            heard += [(clock, n.code or n.kind) for n in news if n.kind != "prices_declared"]
        return heard

    def guarantee(self, participant, market="day_ahead"):
        """(reserved, used, free) in lei."""
        status = [s for s in self.mail(participant, GuaranteeStatus) if s.market == market][-1]
        return status.reserved_cents / 100, status.used_cents / 100, status.free_cents / 100
