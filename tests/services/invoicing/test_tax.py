"""Tax goes by the delivery day, and by whether the buyer is a trader."""

from datetime import date
from decimal import Decimal
from importlib.metadata import files

import pytest
from lxml import etree

from infra.archive import Archive
from infra.explain import explain_invoice
from infra.invented import registration
from schemas.calendar import ONE_DAY
from schemas.files.invoices.sheet import invoice_csv
from schemas.files.invoices.ubl import invoice_ubl
from schemas.messages.day_ahead import DayAheadOffer, ExchangeRate
from schemas.messages.disputes import CorrectNote
from schemas.messages.invoicing import Invoice
from schemas.messages.metering import MeterReadings
from schemas.messages.payments import MonthlyNetting
from schemas.messages.registry import RegisterParticipant, Role
from schemas.messages.settlement import SettleMonth
from tests.scene import Scene, cents, rules, wh
from tests.services.day_ahead.floor import steps

JUNE_29, JUNE_30 = date(2025, 6, 29), date(2025, 6, 30)
RISING = [{"value": Decimal("0.2")}, {"value": Decimal("0.22"), "since": JUNE_30}]


def auction(scene, day, price=1000):
    """S sells 10 MWh to B."""
    for sender, side in (("S", "sell"), ("B", "buy")):
        scene.accept(DayAheadOffer, sender, day=day, side=side, steps=steps((price, 10)))
    return scene.at(f"{day - ONE_DAY} 14:00")


def invoice(scene, participant, charge):
    return [each for each in scene.mail(participant, Invoice) if each.charge == charge][-1]


def lines(found):
    return [(line.net_cents / 100, line.tax_cents / 100) for line in found.lines]


def explained(scene, found):
    items = explain_invoice(Archive(scene.market.find), found)
    return found.sign * sum(item.amount_cents for item in items)


def draw(scene, day, megawatt_hours):
    energy_wh = (wh(-megawatt_hours),) + (0,) * 23
    scene.accept(MeterReadings, "TSO", point="P", day=day, energy_wh=energy_wh)


@pytest.mark.parametrize(("day", "rate"), [(date(2025, 7, 31), "0.19"), (date(2025, 8, 1), "0.21")])
def test_romanias_rate_rose_in_august_2025(day, rate):
    assert rules("romania").on(day).invoicing.tax_rate == Decimal(rate)


def test_the_exchanges_invoice_has_a_line_for_each_rate_and_agrees_with_the_notes():
    scene = Scene(rules(invoicing={"tax_rate": RISING})).at("2025-06-28 09:00").join("S", "B")
    auction(auction(scene, JUNE_29), JUNE_30, price=2000).at("2025-07-01 09:00")
    bought = invoice(scene, "B", "day_ahead_purchases")
    assert lines(bought) == [(10_000, 2000), (20_000, 4400)]
    assert explained(scene, bought) == cents(30_000)
    [netting] = scene.mail("B", MonthlyNetting)
    assert netting.invoiced_cents == netting.ordered_cents == cents("-36436.30")


@pytest.fixture
def short():
    """B is short by 1 MWh on the 29th and by 2 on the 30th, at 1.15 x 2,000."""
    scene = Scene(rules(invoicing={"tax_rate": RISING})).at("2025-06-28 09:00").join("B")
    scene.join("TSO", role=Role.TRANSMISSION_OPERATOR).point(
        "P", "B", "TSO", JUNE_29, valid_to=JUNE_30
    )
    draw(scene.at("2025-07-01 09:00"), JUNE_29, 1)
    draw(scene, JUNE_30, 2)
    scene.accept(SettleMonth, "TSO", month="2025-06")
    return scene


def test_so_has_the_system_operators(short):
    deficit = invoice(short, "B", "deficit")
    assert lines(deficit) == [(2300, 460), (4600, 1012)]
    assert explained(short, deficit) == cents(6900)


def test_a_correction_bears_the_tax_of_the_day_that_it_corrects(short):
    draw(short, JUNE_29, 4)
    short.accept(SettleMonth, "TSO", month="2025-06")
    short.at("2025-08-01 09:00").accept(SettleMonth, "TSO", month="2025-07")
    correction = invoice(short, "B", "deficit")
    assert lines(correction) == [(6900, 1380)]
    assert explained(short, correction) == cents(6900)


def test_what_an_earlier_release_billed_as_one_sum_is_not_billed_again():
    scene = Scene().at("2025-06-28 09:00").join("B").join("TSO", role=Role.TRANSMISSION_OPERATOR)
    scene.point("P", "B", "TSO", JUNE_30, valid_to=JUNE_30)
    draw(scene.at("2025-07-01 09:00"), JUNE_30, 1)
    scene.accept(SettleMonth, "TSO", month="2025-06")
    accruals, issued = scene.market.states["invoicing"].accruals, scene.mail("B", Invoice)
    for key in list(accruals):
        accruals.put(accruals.pop(key).but(tax=None))
    scene.accept(SettleMonth, "TSO", month="2025-06")
    scene.at("2025-08-01 09:00").accept(SettleMonth, "TSO", month="2025-07")
    assert scene.mail("B", Invoice) == issued != []


def make_trader(scene, code, since):
    version = registration(code, since, Role.SUPPLIER).version.but(reverse_charge=True)
    scene.accept(RegisterParticipant, version=version)


def romanian_month(price):
    """B, whose role is a trader's all along, has the status only on the 30th."""
    scene = Scene(rules("romania")).at("2025-06-28 09:00").join("S", "B")
    scene.accept(ExchangeRate, fixed_on=date(2025, 6, 27), rate_ten_thousandths=50_000)
    make_trader(scene, "B", JUNE_30)
    return auction(auction(scene, JUNE_29, price), JUNE_30, price).at("2025-07-01 09:00")


def test_electricity_sold_to_a_trader_bears_no_tax_and_the_invoice_says_so():
    scene = romanian_month(1000)
    sold, bought = (
        invoice(scene, "S", "day_ahead_sales"),
        invoice(scene, "B", "day_ahead_purchases"),
    )
    assert (lines(sold), lines(bought)) == ([(20_000, 0)], [(10_000, 1900), (10_000, 0)])
    assert ["Taxare inversă" in line.description for line in bought.lines] == [False, True]
    assert lines(invoice(scene, "B", "exchange_tariff")) == [(8, 1.52)]
    [netting] = scene.mail("B", MonthlyNetting)
    assert netting.invoiced_cents == netting.ordered_cents == cents("-21909.52")
    assert "Taxare inversă" in invoice_csv(sold, []).decode()
    xsd = next(each for each in files("factur-x") if each.name == "UBL-Invoice-2.1.xsd").locate()
    etree.XMLSchema(file=str(xsd)).assertValid(root := etree.fromstring(invoice_ubl(bought, [])))
    assert [each.text for each in root.iterfind(".//{*}TaxCategory/{*}ID")] == ["S", "AE"]


def test_a_corrected_note_is_taxed_like_what_it_corrects():
    scene = Scene(rules("romania")).at("2025-06-28 09:00").join("S", "B")
    scene.accept(ExchangeRate, fixed_on=date(2025, 6, 27), rate_ten_thousandths=50_000)
    make_trader(scene, "B", JUNE_29)
    auction(scene, JUNE_29)
    for revision, charge in enumerate(("day_ahead_purchases", "exchange_tariff"), 1):
        correction = {"document": f"{JUNE_29}/day_ahead/B/{revision}", "reason": "Too much"}
        scene.refuse(
            "no-such-document", CorrectNote, amount_cents=1, charge="deficit", **correction
        )
        scene.accept(CorrectNote, amount_cents=cents(100 * revision), charge=charge, **correction)
    scene.at("2025-07-01 09:00")
    assert sorted(lines(invoice(scene, "B", "note_corrections"))) == [(100, 0), (200, 38)]
    [netting] = scene.mail("B", MonthlyNetting)
    assert netting.invoiced_cents == netting.ordered_cents


def test_a_trade_at_a_negative_price_is_a_service_and_is_taxed():
    scene = romanian_month(-100)
    assert lines(invoice(scene, "S", "day_ahead_service_received")) == [(2000, 380)]
    assert lines(invoice(scene, "B", "day_ahead_service_provided")) == [(2000, 380)]


@pytest.mark.parametrize(("day", "tax"), [(date(2025, 12, 31), 460), (date(2026, 1, 1), 0)])
def test_a_moldovan_traders_deficit_is_untaxed_from_2026(day, tax):
    scene = Scene().at(f"{day} 09:00").join("TSO", role=Role.TRANSMISSION_OPERATOR)
    make_trader(scene, "B", day)
    scene.point("P", "B", "TSO", day, valid_to=day)
    draw(scene.at("2026-02-01 09:00"), day, 1)
    scene.accept(SettleMonth, "TSO", month=f"{day:%Y-%m}")
    assert lines(invoice(scene, "B", "deficit")) == [(2300, tax)]
