"""Priority production and the central supplier."""

from collections.abc import Iterator

from infra.simulation._cast import CENTRAL, SUPPLIERS
from infra.simulation._moves._move import move
from infra.simulation._world import World
from schemas.calendar import month_of, months_after
from schemas.messages import priority
from schemas.messages.base import Submission


@move(priority.SignSupport, before=3, during=0.2)
def sign(world: World) -> Iterator[Submission]:
    days = {"first_day": world.days[0], "last_day": world.one(*world.days)}
    terms = {"price_cents": world.price(), "represented": world.chance(0.5)}
    yield world.make(priority.SignSupport, CENTRAL, unit="FARM", **days, **terms)


@move(priority.DeclareCogeneration, before=0.5, during=0.3)
def declare_cogeneration(world: World) -> Iterator[Submission]:
    day = world.one(*world.days)
    power_kw = world.series(day, world.power)
    yield world.make(priority.DeclareCogeneration, CENTRAL, unit="FARM", day=day, power_kw=power_kw)


@move(priority.ReportDeliveries, before=3, after=0.5)
def report_deliveries(world: World) -> Iterator[Submission]:
    month = month_of(months_after(world.today, -world.one(1, 2)))
    for supplier in world.some(SUPPLIERS, 2):
        yield world.make(priority.ReportDeliveries, supplier, month=month, energy_wh=world.energy())


@move(priority.ReportSupplierChange, before=1)
def report_change(world: World) -> Iterator[Submission]:
    old, new = world.shuffled(SUPPLIERS)
    moved = {"day": world.later_day(), "yearly_wh": world.energy()}
    yield world.make(priority.ReportSupplierChange, old, new_supplier=new, **moved)


@move(priority.ReportUnbought, before=0.5, after=1)
def report_unbought(world: World) -> Iterator[Submission]:
    world.expect(world.rules().priority.method == "regulated_price")
    unbought = {"month": month_of(world.one(*world.days)), "energy_wh": world.energy() // 100}
    yield world.make(priority.ReportUnbought, CENTRAL, supplier="CITY", **unbought)


@move(priority.PublishQuotas, before=0.5, after=0.3)
def publish_quotas(world: World) -> Iterator[Submission]:
    yield world.make(priority.PublishQuotas, CENTRAL, month=month_of(world.one(*world.days)))


@move(priority.SettleSupport, after=4)
def settle(world: World) -> Iterator[Submission]:
    yield world.make(priority.SettleSupport, CENTRAL, month=world.past_month())
