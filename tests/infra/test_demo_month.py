"""The demo's month on Kafka, checked from the files that it leaves."""

import csv
from collections import Counter
from datetime import datetime
from decimal import Decimal

import pytest

from infra.demo.extras import CENTRAL
from infra.demo.month import DemoMonth
from infra.demo.run import _sequel
from infra.direct import DirectMarket
from infra.sandbox._play import Sandbox
from schemas.calendar import time_zone
from schemas.messages.invoicing import Invoice
from schemas.messages.terms import MARKET_OPERATOR, SYSTEM_OPERATOR
from schemas.messages.trades import Trade
from streams.catalogue.exchange import TRADES
from streams.catalogue.invoicing import INVOICES
from tests.command import wattbus
from tests.e_invoices import broken_rules
from tests.infra.audit.books import journals_of, violations
from tests.infra.sandbox.stage import source_on
from tests.scene import cents, rules

pytestmark = pytest.mark.bus
SEED = 7


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    done = wattbus("demo", "--once", "--seed", SEED, "--out", folder)
    assert done.returncode == 0, done.stderr
    return {
        path.stem: list(csv.DictReader(path.read_text().splitlines()))
        for path in folder.glob("*.csv")
    }


def to_cents(amount):
    return cents(amount.quantize(Decimal("0.01"), "ROUND_HALF_UP"))


def test_in_every_interval_sold_energy_equals_bought_energy(files):
    traded = {"sell": Counter(), "buy": Counter()}
    for trade in files["trades"]:
        traded[trade["side"]][trade["market"], trade["start"]] += Decimal(trade["quantity"])
    assert traded["sell"] == traded["buy"]
    assert sum(market == "day_ahead" for market, _ in traded["sell"]) == 745
    assert any(market == "intraday" for market, _ in traded["sell"])


def test_all_money_sums_to_zero(files):
    """What the companies net is what the operators are left with, which is known beforehand."""
    companies = Counter()
    for invoice in files["invoices"]:
        receives = invoice["payer"] in (MARKET_OPERATOR, SYSTEM_OPERATOR, CENTRAL)
        operator = invoice["payer"] if receives else invoice["issuer"]
        if invoice["charge"].startswith("reserve"):
            operator = "reserves"  # Paid from the grid tariff, and so not redistributed.
        companies[operator] += cents(invoice["net"]) * (1 if receives else -1)
    roundings, traded = 0, Counter()
    for trade in files["trades"]:
        value = to_cents(Decimal(trade["price"]) * Decimal(trade["quantity"]))
        roundings += value * (1 if trade["side"] == "buy" else -1)
        day = datetime.fromisoformat(trade["start"]).astimezone(time_zone("Europe/Chisinau")).date()
        traded[trade["participant"], trade["market"], day] += Decimal(trade["quantity"])
    tariff = sum(to_cents(energy * Decimal("1.5")) for energy in traded.values())
    operator = {row["item"]: cents(row["cost"]) for row in files["operator"]}
    abroad = operator["exchanges with other systems"]
    assert companies[SYSTEM_OPERATOR] + abroad - operator["retained"] == 0
    assert abs(10 * operator["retained"] - operator["residual"]) <= 5
    assert companies[MARKET_OPERATOR] + tariff + roundings == 0
    assert abs(roundings) < 100
    assert companies.get(CENTRAL) == 0
    assert sum(cents(row["debit"]) for row in files["ledger"]) == 0 < len(files["ledger"])


def test_the_last_running_estimate_equals_the_settled_imbalance(files):
    rows = files["imbalances"]
    assert [(r["estimated_imbalance"], r["estimated_amount"]) for r in rows] == [
        (r["imbalance"], r["amount"]) for r in rows
    ]
    invoiced = sum(
        cents(i["net"]) for i in files["invoices"] if i["charge"] in ("surplus", "deficit")
    )
    assert sum(abs(cents(row["estimated_amount"])) for row in rows) == invoiced > 0


@pytest.fixture(scope="module")
def market():
    """As in a demo that stays up, the next month's companies begin before this one is settled."""
    market, refusals = DirectMarket(rules()), []
    sequel = Sandbox(
        market, source_on(market), rules(), _sequel(SEED), refused=lambda *e: refusals.append(e)
    )
    DemoMonth(market, rules(), SEED, lambda _: None, before_stop=sequel.keep_up).play()
    assert refusals == []
    return market


def test_trading_goes_on_after_the_month(market):
    days = {(trade.market, str(trade.day)) for trade in market.read(TRADES, Trade)}
    assert {("day_ahead", "2025-11-01"), ("intraday", "2025-11-03")} <= days


def test_the_month_passes_the_audit(market):
    assert violations(journals_of(market, rules())) == []


def test_every_invoice_passes_the_rules_of_en_16931(market):
    invoices = market.read(INVOICES, Invoice)
    assert invoices and {rule for each in invoices for rule in broken_rules(each)} == set()


def test_the_same_seed_gives_the_same_invoices_without_a_broker(files, market):
    again = [
        (invoice.number, invoice.payer.code, invoice.total_cents)
        for invoice in market.read(INVOICES, Invoice)
    ]
    assert again == [
        (row["number"], row["payer"], cents(row["total"])) for row in files["invoices"]
    ]
