"""The demo's left bank takes a little more than it makes, and gives that back a week later."""

from datetime import date
from random import Random

from infra.demo import cast
from infra.invented import registration
from schemas.calendar import ONE_DAY
from schemas.messages.aggregation import MeteredPosition
from schemas.messages.left_bank import ReturnSchedule
from schemas.messages.metering import MeterReadings
from schemas.messages.registry import MeteringPoint, PointKind, RegisterMeteringPoint, Role
from schemas.messages.scheduling import LineKind, Notification, NotificationLine
from schemas.rulebooks.sections import Rules
from schemas.units import energy_of
from streams.catalogue import outbox
from streams.client import Access, submit_all

VIRTUAL, RETURN, PERIMETER = "LEFT-BANK", "HIGHLINE-RETURN", "PERIMETER"


class LeftBank:
    def __init__(self, market: Access, rules: Rules, first: date, last: date) -> None:
        self._market, self._calendar = market, rules.calendar
        self._first, self._last = first, last
        self._wh_per_kw = energy_of(1, rules.market.minutes)
        self._owed_wh: dict[date, tuple[int, ...]] = {}

    def after_readings(self, day: date) -> None:
        if day == self._first - ONE_DAY:
            self._register()
        if day >= self._first:
            self._meter(day)
        if self._first + 7 * ONE_DAY <= (coming := day + 2 * ONE_DAY) <= self._last:
            self._notify(coming)

    def _register(self) -> None:
        point = MeteringPoint(
            code=PERIMETER,
            valid_from=self._first,
            owner=cast.TRANSMISSION,
            grid_operator=cast.TRANSMISSION,
            kind=PointKind.GRID_EXCHANGE,
            neighbour=VIRTUAL,
        )
        entries = [
            registration(VIRTUAL, self._first, Role.VIRTUAL_PARTY, country="MD"),
            registration(RETURN, self._first, Role.RETURN_PARTY, country="MD"),
            RegisterMeteringPoint(submission_id=f"point-{PERIMETER}", version=point),
        ]
        submit_all(self._market, entries)

    def _meter(self, day: date) -> None:
        random = Random(str(day))
        owed_wh = self._owed_wh.pop(day, (0,) * self._calendar.count(day))
        readings = MeterReadings(
            submission_id=f"{day}-{PERIMETER}",
            sender=cast.TRANSMISSION,
            point=PERIMETER,
            day=day,
            energy_wh=tuple(wh + random.randint(-900, 600) * self._wh_per_kw for wh in owed_wh),
        )
        submit_all(self._market, [readings])
        # Or a slow service would put the return off by a week.
        self._market.wait_for(
            outbox(VIRTUAL),
            MeteredPosition,
            lambda found: any(each.day == day and None not in each.energy_wh for each in found),
        )

    def _notify(self, day: date) -> None:
        schedules = self._market.wait_for(
            outbox(VIRTUAL), ReturnSchedule, lambda found: any(each.day == day for each in found)
        )
        self._owed_wh[day] = next(each.owed_wh for each in schedules if each.day == day)
        power_kw = tuple(wh // self._wh_per_kw for wh in self._owed_wh[day])
        line = NotificationLine(kind=LineKind.EXCHANGE, reference=RETURN, power_kw=power_kw)
        plan = Notification(submission_id=f"{day}-return", sender=VIRTUAL, day=day, lines=(line,))
        submit_all(self._market, [plan])
