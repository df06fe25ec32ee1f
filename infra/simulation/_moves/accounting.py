"""The monthly accounting of ANRE 75/2002."""

from collections.abc import Iterator

from infra.simulation._cast import DSO, PRODUCERS, TSO
from infra.simulation._moves._move import move
from infra.simulation._world import World
from schemas.calendar import month_of, months_after
from schemas.messages import accounting
from schemas.messages.accounting import FlowKind, GridFlow, Supply
from schemas.messages.base import Submission


def _next_month(world: World) -> str:
    return month_of(months_after(world.today, 1))


def _hourly(world: World) -> tuple[int, ...]:
    return tuple(world.power() for _ in range(world.one(0, 1, 24)))


def _supplies(world: World) -> list[Supply]:
    return [
        Supply(seller=seller, buyer=DSO, energy_wh=world.energy(), power_kw=_hourly(world))
        for seller in world.some(PRODUCERS, 2)
    ]


@move(accounting.ForecastYear, before=1, after=0.3)
def forecast(world: World) -> Iterator[Submission]:
    curves = [
        accounting.LoadCurve(day=day, power_kw=(world.power(),))
        for day in world.some(["Winter", "Summer"], 2)
    ]
    year = {"year": world.today.year + 1, "energy_wh": [world.energy() for _ in range(12)]}
    yield world.make(
        accounting.ForecastYear,
        world.one(DSO, "COAL"),
        peak_kw=world.power(),
        curves=curves,
        **year,
    )


@move(accounting.PlanMonth, before=1.5, after=0.5)
def plan(world: World) -> Iterator[Submission]:
    load = {"consumption_wh": world.energy(), "load_kw": _hourly(world)}
    yield world.make(
        accounting.PlanMonth, DSO, month=_next_month(world), supplies=_supplies(world), **load
    )


@move(accounting.PlanRegulated, before=1, after=0.3)
def plan_regulated(world: World) -> Iterator[Submission]:
    planned = {"energy_wh": world.energy(), "power_kw": _hourly(world)}
    yield world.make(accounting.PlanRegulated, "COAL", month=_next_month(world), **planned)


@move(accounting.ConfirmSupply, before=1.5, after=0.5)
def confirm(world: World) -> Iterator[Submission]:
    confirmed = {
        "month": _next_month(world),
        "energy_wh": world.energy(),
        "power_kw": _hourly(world),
    }
    yield world.make(accounting.ConfirmSupply, world.one(*PRODUCERS), buyer=DSO, **confirmed)


@move(accounting.SetRegulatedShares, before=1.5)
def set_shares(world: World) -> Iterator[Submission]:
    row = accounting.ReferenceConsumption(
        distributor=DSO, consumed_wh=10**9, eligible_wh=world.energy()
    )
    yield world.make(accounting.SetRegulatedShares, TSO, year=world.days[0].year, consumption=[row])


@move(accounting.AccountMonth, after=1.5)
def account(world: World) -> Iterator[Submission]:
    flows = [
        GridFlow(party="COAL", kind=FlowKind.ENTERED, energy_wh=3 * 10**9),
        GridFlow(party="RIVER", kind=FlowKind.REGULATED, energy_wh=world.one(0, world.energy())),
        GridFlow(party=DSO, kind=FlowKind.DELIVERED, energy_wh=world.energy()),
        GridFlow(party="TRADER", kind=FlowKind.TRANSIT, energy_wh=world.one(0, world.energy())),
    ]
    losses = {"constant_losses_wh": world.energy(), "variable_without_transit_wh": world.energy()}
    supplies = world.one(None, _supplies(world))
    yield world.make(
        accounting.AccountMonth,
        TSO,
        month=world.past_month(),
        flows=flows,
        supplies=supplies,
        **losses,
    )
