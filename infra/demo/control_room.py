"""The transmission operator's part in the demo: reserves, bands, needs and congestions."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date, time
from typing import Any

from infra.demo import cast
from schemas.calendar import MINUTE, ONE_DAY, Calendar
from schemas.messages.balancing_offers import StartUpOffer
from schemas.messages.base import Submission
from schemas.messages.dispatch import (
    Activation,
    BalancingNeed,
    BandNeed,
    Congestion,
    CounterActivation,
)
from schemas.messages.grid_reports import ControllerReport, RegulatedEnergy
from schemas.messages.reserves import (
    AnnounceReserveAuction,
    ReserveOffer,
    ReservePair,
    ReserveTerms,
)
from schemas.messages.terms import Direction, Product
from schemas.rulebooks.sections import Rules
from schemas.series import Series
from schemas.units import energy_of

# The controller follows a smaller imbalance as far as its band goes; the rest crosses the border.
DEAD_BAND_KW = 12_000
HALF_BAND_KW = 8_000
BAND_HOURS = (time(7), time(22))
# On Wednesdays a line from the gas plant is out of service, and on Thursday evenings the town
# takes far more than its supplier bought, for which RR is ordered and the peaker started.
WEDNESDAY, THURSDAY = 2, 3
EVENING = (time(18), time(21))
SURGE_KW = 60_000
OVERLOAD_KW = 10_000


def preparations(first: date, calendar: Calendar) -> list[Submission]:
    """The peaker's standing offer, and an auction of mFRR for the month's third week."""
    terms = ReserveTerms(
        product=Product.MFRR,
        direction=Direction.UP,
        first_day=first + 14 * ONE_DAY,
        last_day=first + 20 * ONE_DAY,
        penalty_cents=12_000,
    )
    offers = {
        "MILLRACE-1": (6_000, 12_000),
        "EMBER-2": (8_500, 40_000),
        "EMBER-1": (15_000, 40_000),
    }
    owners = {asset.code: asset.owner for asset in cast.ASSETS}
    return [
        StartUpOffer(
            submission_id="standing-offer",
            sender=owners[cast.PEAKER],
            unit=cast.PEAKER,
            first_day=first + 6 * ONE_DAY,
            start_up_cents=900_000,
            hot_reserve_cents=150_000,
        ),
        AnnounceReserveAuction(
            submission_id="reserve-auction",
            sender=cast.TRANSMISSION,
            auction_id="MFRR-UP",
            terms=terms,
            power_kw=40_000,
            closes_ms=calendar.at(first + 9 * ONE_DAY, time(12)),
            max_price_cents=10_000,
        ),
        *(
            ReserveOffer(
                submission_id=f"reserve-{unit}",
                sender=owners[unit],
                auction_id="MFRR-UP",
                unit=unit,
                pairs=(ReservePair(price_cents=price_cents, power_kw=power_kw),),
            )
            for unit, (price_cents, power_kw) in offers.items()
        ),
    ]


class ControlRoom:
    """The transmission operator's submissions for one day of the demo.

    `surplus_kw` is the system's imbalance in each interval, which the operator sees coming.
    """

    def __init__(self, day: date, rules: Rules, surplus_kw: Series) -> None:
        self._day = day
        self._rules = rules
        self._surplus_kw = surplus_kw

    def evening_before(self) -> Iterator[Submission]:
        band, evening = self._between(*BAND_HOURS), self._between(*EVENING)
        yield BandNeed(**self._header("band"), **band, power_kw=(HALF_BAND_KW,))
        if self._day.weekday() == WEDNESDAY:
            yield CounterActivation(
                **self._header("overload"),
                **evening,
                power_kw=(OVERLOAD_KW,),
                up_units=("MILLRACE-1",),
                down_units=("EMBER-1",),
                reason="The line from the gas plant is overloaded",
            )
        if self._day.weekday() == THURSDAY:
            yield BalancingNeed(
                **self._header("surge"),
                **evening,
                power_kw=(SURGE_KW,),
                product=Product.RR,
                direction=Direction.UP,
            )

    def needs(self) -> Iterator[tuple[int, BalancingNeed]]:
        """Each need for mFRR, and when it is sent."""
        calendar, congestion = self._rules.calendar, None
        if self._day.weekday() == WEDNESDAY:
            congestion = Congestion(reason="A line is out of service", excluded_units=("EMBER-1",))
        for interval, surplus_kw in enumerate(self._surplus_kw, 1):
            if abs(surplus_kw) >= DEAD_BAND_KW:
                need = BalancingNeed(
                    **self._header(f"need-{interval}"),
                    start_ms=calendar.start(self._day, interval),
                    end_ms=calendar.start(self._day, interval + 1),
                    direction=Direction.DOWN if surplus_kw > 0 else Direction.UP,
                    power_kw=(abs(surplus_kw) // 1000 * 1000,),
                    congestion=congestion if surplus_kw < 0 else None,
                )
                yield need.start_ms - self._rules.balancing.mfrr_lead_minutes * MINUTE, need

    def surge(self) -> dict[tuple[str, int], int]:
        """What the town puts into the grid beyond its usual load, by interval."""
        calendar = self._rules.calendar
        first, end = (calendar.locate(calendar.at(self._day, clock))[1] for clock in EVENING)
        intervals = range(first, end) if self._day.weekday() == THURSDAY else ()
        return {(cast.TOWN, interval): -SURGE_KW for interval in intervals}

    def regulation(self, activations: Iterable[Activation]) -> dict[tuple[str, int], int]:
        """The mean kW by which the controller moved each unit that had a band, by interval."""
        bands: Counter[tuple[str, int]] = Counter()
        for order in activations:
            if order.product is Product.AFRR and order.direction is Direction.UP:
                bands[order.unit, order.interval] += order.power_kw
        left_kw = [-kw if abs(kw) < DEAD_BAND_KW else 0 for kw in self._surplus_kw]
        moved = {}
        for (unit, interval), half_kw in bands.items():
            moved[unit, interval] = max(-half_kw, min(half_kw, left_kw[interval - 1]))
            left_kw[interval - 1] -= moved[unit, interval]
        return moved

    def report(self, regulation: dict[tuple[str, int], int]) -> ControllerReport:
        minutes = self._rules.market.minutes
        lines = tuple(
            RegulatedEnergy(
                unit=unit,
                interval=interval,
                up_wh=energy_of(max(power_kw, 0), minutes),
                down_wh=energy_of(max(-power_kw, 0), minutes),
            )
            for (unit, interval), power_kw in regulation.items()
        )
        return ControllerReport(**self._header("controller"), day=self._day, lines=lines)

    def _header(self, name: str) -> dict[str, Any]:
        return {"submission_id": f"{self._day}-{name}", "sender": cast.TRANSMISSION}

    def _between(self, start: time, end: time) -> dict[str, Any]:
        at = self._rules.calendar.at
        return {"start_ms": at(self._day, start), "end_ms": at(self._day, end)}
