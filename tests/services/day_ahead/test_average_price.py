"""ANRE 283/2020, points 777 and 780."""

from datetime import date

from schemas.calendar import days_of
from schemas.messages.aggregation import MeteredPosition
from schemas.messages.average_price import Purchase, ReportPurchases
from schemas.messages.base import Complete
from schemas.messages.registry import Role
from schemas.messages.scheduling import ContractedPosition
from schemas.messages.settlement import SettleMonth, Statement
from streams.catalogue.day_ahead import AVERAGE_PRICES, DAY_AHEAD_PRICES
from tests.scene import Scene, cents, wh


def report(scene, sender, *rows):
    purchases = [
        Purchase(contract="c", energy_wh=wh(mwh), price_cents=cents(price), origin=origin)
        for mwh, price, origin in rows
    ]
    return scene.submit(ReportPurchases, sender, month="2025-07", purchases=purchases)


def test_the_average_waits_for_all_and_leaves_out_supported_and_heating_plants():
    scene = Scene().at("2025-06-25 09:00").join("A", "B", role=Role.REGULATED_SUPPLIER).join("C")
    assert report(scene, "C", (1, 1, "market")).code == "not-regulated"
    report(scene, "A", (200, 1000, "market"), (50, 4000, "district_heating"))
    assert scene.read(AVERAGE_PRICES) == []
    report(scene, "B", (100, 1500, "market"), (50, 3000, "support_scheme"))
    [average] = scene.read(AVERAGE_PRICES)
    assert (average.price_cents, average.final) == (cents("1166.67"), False)
    last = scene.at("2025-08-01 09:00").latest(DAY_AHEAD_PRICES)
    july = [each for each in last if each.day.month == 7]
    assert {(each.price_cents, each.basis[0]) for each in july} == {((116667,) * 24, "reference")}
    assert len(july) == 31


def test_on_the_bus_imbalances_are_settled_at_the_average_price(on_bus):
    scene, _ = on_bus("day-ahead", "settlement", "metering", "aggregation", "balancing", "reserves")
    scene.at("2025-08-01 09:00").join("A", role=Role.REGULATED_SUPPLIER, guarantee=0)
    report(scene, "A", (300, 1000, "market"), (100, 2000, "market"))
    assert scene.read(AVERAGE_PRICES)[-1].final
    for day in days_of("2025-07"):
        bought = (wh(-10),) * 24
        position = ContractedPosition(party="A", day=day, energy_wh=bought, planned_wh=bought)
        scene.market.publish("scheduling", [position])
        used = MeteredPosition(party="A", day=day, energy_wh=(wh(-11),) * 24)
        scene.market.publish("aggregation", [used])
    for stage in ("scheduling", "intraday", "balancing", "reserves"):
        scene.market.publish(stage, [Complete(stage=stage, through=date(2025, 7, 31))])
    scene.accept(SettleMonth, month="2025-07")
    [statement] = scene.mail("A", Statement)
    assert set(statement.imbalance_cents) == {-cents("1437.50")}  # 1,250 lei, times 1.15
