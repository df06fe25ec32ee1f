"""ANRE 75/2002, 6.1-6.3."""

import pytest

from schemas.messages import accounting as ask
from schemas.messages.accounting import ConfirmationRequest, MonthlyBalance, MonthlyStatement
from schemas.messages.registry import Role
from streams.catalogue.accounting import YEARLY_BALANCES
from tests.scene import Scene, kw, rules, wh


@pytest.fixture
def scene():
    """NORTH needs 1,000 MWh in August: 200 are its share of the heating plant's."""
    scene = Scene(rules("moldova-2002")).at("2025-07-18 09:00").join("IMPORTER")
    scene.join("NORTH", "SOUTH", role=Role.DISTRIBUTION_OPERATOR).join("CHP", role=Role.PRODUCER)
    rows = [{"distributor": c, "consumed_wh": n} for c, n in (("NORTH", 2), ("SOUTH", 3))]
    scene.accept(ask.SetRegulatedShares, year=2025, consumption=rows)
    scene.accept(ask.PlanRegulated, "CHP", month="2025-08", energy_wh=wh(500))
    supplies = [ask.Supply(seller="IMPORTER", buyer="NORTH", energy_wh=wh(800))]
    scene.accept(
        ask.PlanMonth, "NORTH", month="2025-08", consumption_wh=wh(1000), supplies=supplies
    )
    return scene


def confirm(scene, mwh, sender="IMPORTER"):
    return scene.submit(
        ask.ConfirmSupply, sender, month="2025-08", buyer="NORTH", energy_wh=wh(mwh)
    )


def test_warnings_rise_until_the_supply_is_confirmed_and_a_saturday_moves_to_friday(scene):
    assert confirm(scene, 800, "CHP").code == "not-planned"
    confirm(scene, 700)
    for day in range(24, 30):
        scene.at(f"2025-07-{day} 09:00")
    confirm(scene, 900)
    told = [(b.issued_on.day, b.level, b.deficit_wh) for b in scene.mail("NORTH", MonthlyBalance)]
    assert told == [(25, "deficit", wh(100)), (28, "critical", wh(100)), (29, "covered", 0)]
    assert len(scene.mail("IMPORTER", ConfirmationRequest)) == 2


def test_the_statement_counts_the_confirmed_supplies(scene):
    confirm(scene, 700)
    rows = ("IMPORTER", "entered", 840), ("CHP", "regulated", 180), ("NORTH", "delivered", 1000)
    flows = [ask.GridFlow(party=p, kind=kind, energy_wh=wh(mwh)) for p, kind, mwh in rows]
    scene.refuse("month-not-over", ask.AccountMonth, month="2025-08", flows=flows)
    scene.at("2025-09-05 09:00").accept(ask.AccountMonth, month="2025-08", flows=flows)
    [north] = scene.mail("NORTH", MonthlyStatement)
    assert (north.binding, north.balancing_wh) == (True, wh(1000 + 20 - 700 - 72))


def test_the_yearly_balance_comes_on_25_november_with_what_is_uncovered(scene):
    for code, mwh in ("NORTH", [100] * 12), ("SOUTH", [50] * 12), ("CHP", [200] * 3 + [20] * 9):
        energy_wh = list(map(wh, mwh))
        scene.accept(ask.ForecastYear, code, year=2026, energy_wh=energy_wh, peak_kw=kw(1))
    assert scene.at("2025-11-24 09:00").read(YEARLY_BALANCES) == []
    [year] = scene.at("2025-11-25 09:00").read(YEARLY_BALANCES)
    assert (year.uncovered_wh, year.peak_kw) == ((0,) * 3 + (wh(130),) * 9, kw(2))


def evening(base, peak):
    """18:00 to 21:00 differs from the rest of the day."""
    return tuple(map(kw, [base] * 18 + [peak] * 3 + [base] * 3))


def test_the_yearly_curves_show_the_hours_that_are_uncovered(scene):
    """SOUTH sends no curve, so its peak of 10 MW stands for the whole day."""
    year = {"year": 2026, "energy_wh": [0] * 12, "peak_kw": kw(10)}
    north, plant = ({"day": "winter", "power_kw": c} for c in (evening(40, 70), [kw(60)]))
    for code, curves in ("NORTH", [north]), ("SOUTH", []), ("CHP", [plant]):
        scene.accept(ask.ForecastYear, code, curves=curves, **year)
    scene.refuse("repeated-curve", ask.ForecastYear, "CHP", curves=[plant] * 2, **year)
    [winter] = scene.at("2025-11-25 09:00").read(YEARLY_BALANCES)[0].curves
    assert (winter.load_kw, winter.uncovered_kw) == (evening(50, 80), evening(0, 20))
    with pytest.raises(ValueError, match="or 24 by the hour, got 23"):
        ask.LoadCurve(day="winter", power_kw=[1] * 23)


def test_a_month_with_enough_energy_is_short_while_its_peak_is_not_confirmed(scene):
    """7,440 MWh in August's 744 hours are an even 10 MW, of which 4 are NORTH's."""
    scene.accept(ask.PlanRegulated, "CHP", month="2025-08", energy_wh=wh(7440))
    supply = ask.Supply(seller="IMPORTER", buyer="NORTH", energy_wh=wh(800), power_kw=evening(2, 8))
    plan = {"consumption_wh": wh(1000), "load_kw": evening(5, 12), "supplies": [supply]}
    scene.accept(ask.PlanMonth, "NORTH", month="2025-08", **plan)
    whole = {"month": "2025-08", "buyer": "NORTH", "energy_wh": wh(800)}
    scene.accept(ask.ConfirmSupply, "IMPORTER", power_kw=[kw(5)], **whole)
    confirm(scene.at("2025-07-28 09:00"), 400)
    confirm(scene, 800)
    told = scene.mail("NORTH", MonthlyBalance)
    assert [(b.level, b.deficit_wh, b.unconfirmed, b.power.deficit_kw) for b in told] == [
        ("critical", 0, ("IMPORTER",), evening(0, 3)),
        ("critical", 0, ("IMPORTER",), evening(0, 4)),
        ("covered", 0, (), evening(0, 0)),
    ]


def test_a_buyer_that_sends_no_plan_is_warned_on_its_yearly_forecast(scene):
    scene.accept(ask.ForecastYear, "SOUTH", year=2026, energy_wh=[wh(50)] * 12, peak_kw=kw(1))
    [told] = scene.at("2025-12-29 09:00").mail("SOUTH", MonthlyBalance)
    assert (told.month, told.level, told.deficit_wh) == ("2026-01", "critical", wh(50))
