"""Readings, profiles and their validation."""

from collections.abc import Iterator
from datetime import date

from infra.simulation._cast import DSO, SUPPLIERS, TSO
from infra.simulation._moves._move import move
from infra.simulation._world import REASON, World
from schemas.calendar import ONE_DAY, month_of
from schemas.messages import aggregation
from schemas.messages.aggregation import MeteringValidation, Quota
from schemas.messages.balancing import BalancingEnergy
from schemas.messages.base import Submission
from schemas.messages.batches import DayOfReadings
from schemas.messages.metering import MeterReadings, Quality
from schemas.messages.registry import MeteringPoint, PointKind
from schemas.messages.scheduling import UnitSchedule
from schemas.units import energy_of


def readings_of(world: World, point: MeteringPoint, day: date) -> MeterReadings:
    """A point's readings for a day.

    A unit roughly follows its schedule, and all, some or none of its instructions.
    """
    minutes, unit = world.rules(day).market.minutes, world.register.unit(point.unit or "", day)
    low, high = (-9, -6) if point.kind is PointKind.GRID_EXCHANGE else (-2, 1)
    energy_wh = world.series(day, lambda: world.random.randint(low * 10**6, high * 10**6))
    if unit:
        plans = {each.key: each.power_kw for each in world.market.all(UnitSchedule)}
        noise = world.one(0, 0, 1)
        energy_wh = [wh * noise // 10 for wh in energy_wh]
        for index, power_kw in enumerate(plans.get(key := f"{day}/{unit.code}", ())):
            energy_wh[index] += energy_of(-power_kw if unit.is_load else power_kw, minutes)
        for energy in (each for each in world.market.latest(BalancingEnergy) if each.key == key):
            for trade in energy.trades:
                moved_wh = trade.ordered_wh * world.one(0, 1, 2, 2, 3) // 2
                energy_wh[trade.interval - 1] += trade.direction.sign * moved_wh
    return world.make(
        MeterReadings, point.grid_operator, point=point.code, day=day, energy_wh=energy_wh
    )


def interval_points(world: World, day: date) -> list[MeteringPoint]:
    return [point for point in world.register.points_on(day) if point.has_interval_meter]


def _any_point(world: World, day: date) -> MeteringPoint:
    any_point = next(iter(world.register.points.values())).versions[0]
    return world.pick(interval_points(world, day), any_point)


@move(MeterReadings, during=3, after=6)
def read(world: World) -> Iterator[Submission]:
    """Some of a day's intervals, perhaps again."""
    day = world.past_day()
    whole = readings_of(world, _any_point(world, day), day)
    first = world.one(0, 0, 3)
    yield whole.but(
        first_interval=first + 1,
        energy_wh=whole.energy_wh[first : world.one(None, None, first + 2)],
        quality=world.one(*Quality, Quality.MEASURED),
        version=world.one(None, None, None, 1, 2, 5),
    )


@move(DayOfReadings, during=1, after=1)
def read_day(world: World) -> Iterator[Submission]:
    day = world.past_day()
    grid = _any_point(world, day).grid_operator
    points = [each for each in interval_points(world, day) if each.grid_operator == grid]
    parts = [readings_of(world, point, day) for point in points or [_any_point(world, day)]]
    yield world.make(DayOfReadings, grid, day=day, parts=parts, trial=world.chance(0.2))


def quotas_for(world: World, month: str) -> Submission:
    quotas = [
        Quota(participant=code, energy_wh=world.energy())
        for code in (DSO, *world.some(SUPPLIERS, 2))
    ]
    return world.make(aggregation.DeclareQuotas, DSO, month=month, quotas=quotas)


@move(aggregation.DeclareQuotas, before=0.5, during=0.3, after=0.7)
def declare_quotas(world: World) -> Iterator[Submission]:
    yield quotas_for(world, month_of(world.one(*world.days)))


def _register_reading(world: World, day: date) -> Submission:
    index_wh = (day - world.days[0]).days * 10**6 + world.random.randrange(10**6)
    return world.make(aggregation.RegisterReading, DSO, point="VILLAGE", day=day, index_wh=index_wh)


@move(aggregation.RegisterReading, during=0.3, after=0.5)
def read_register(world: World) -> Iterator[Submission]:
    yield _register_reading(world, world.past_day())


@move(aggregation.FinaliseQuotas, after=1.5)
def finalise_quotas(world: World) -> Iterator[Submission]:
    month = world.past_month()
    for day in (world.days[0], world.days[-1] + ONE_DAY):
        yield _register_reading(world, day)
    yield world.make(aggregation.FinaliseQuotas, DSO, month=month)


def _validation(world: World, status: str) -> tuple[str, str]:
    month = world.past_month()
    found = world.seen(MeteringValidation, lambda e: (e.month, e.status) == (month, status))
    return found.participant if found else "COAL", month


@move(aggregation.ConfirmMetering, after=1)
def confirm(world: World) -> Iterator[Submission]:
    owner, month = _validation(world, "provisional")
    yield world.make(aggregation.ConfirmMetering, owner, month=month)


@move(aggregation.ContestMetering, after=1)
def contest(world: World) -> Iterator[Submission]:
    owner, month = _validation(world, "provisional")
    yield world.make(
        aggregation.ContestMetering, owner, month=month, grid_operator=TSO, reason=REASON
    )


@move(aggregation.DecideMeteringContest, after=2)
def decide(world: World) -> Iterator[Submission]:
    owner, month = _validation(world, "contested")
    yield world.make(
        aggregation.DecideMeteringContest, TSO, month=month, contester=owner, decision=REASON
    )
