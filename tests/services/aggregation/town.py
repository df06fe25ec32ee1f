"""A distribution grid that opens on 29 June, with one metered factory and two suppliers' homes."""

from datetime import date

from infra.direct import DirectMarket
from schemas.messages.aggregation import DeclareQuotas, Quota
from schemas.messages.metering import MeterReadings
from schemas.messages.registry import Role
from streams.catalogue.aggregation import METERED_POSITIONS
from tests.scene import Scene, rules

MOLDOVA = rules()
FIRST, LAST = date(2025, 6, 29), date(2025, 6, 30)


class Town(Scene):
    def __init__(self):
        market = DirectMarket(MOLDOVA, ("gateway", "registry", "metering", "aggregation"))
        super().__init__(MOLDOVA, market)
        self.at("2025-07-01 06:00").join("A", "B", role=Role.SUPPLIER, guarantee=0)
        self.join("TSO", role=Role.TRANSMISSION_OPERATOR, guarantee=0)
        self.join("DSO", role=Role.DISTRIBUTION_OPERATOR, guarantee=0)
        self.point("LINE", "TSO", "TSO", FIRST, kind="border", neighbour="RO")
        self.point("FEED", "DSO", "DSO", FIRST, kind="grid_exchange", neighbour="TSO")
        self.point("FACTORY", "A", "DSO", FIRST)
        self.point("HOME-A", "A", "DSO", FIRST, kind="profiled")
        self.point("HOME-B", "B", "DSO", FIRST, kind="profiled")

    def meter(self, day=FIRST, line=1030, feed=1000, factory=-400):
        for operator, point, wh in (
            ("TSO", "LINE", line),
            ("DSO", "FEED", feed),
            ("DSO", "FACTORY", factory),
        ):
            self.accept(MeterReadings, operator, point=point, day=day, energy_wh=(wh,) * 24)
        return self

    def declare(self, **weights):
        quotas = tuple(Quota(participant=code, energy_wh=wh) for code, wh in weights.items())
        return self.submit(DeclareQuotas, "DSO", month="2025-06", quotas=quotas)

    def positions(self, day=FIRST):
        return {p.party: p.energy_wh[0] for p in self.latest(METERED_POSITIONS) if p.day == day}
