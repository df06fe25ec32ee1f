"""The Romanian demo's last day, without a broker."""

import pytest

from infra.demo.month import DemoMonth
from infra.direct import DirectMarket
from schemas.messages.invoicing import Invoice
from schemas.messages.settlement import ImbalancePrices
from streams.catalogue.invoicing import INVOICES
from streams.catalogue.settlement import IMBALANCE_PRICES
from tests.e_invoices import assert_romanian, broken_rules
from tests.infra.audit.books import journals_of, violations
from tests.scene import rules


@pytest.fixture(scope="module", params=["romania", "romania-2025"])
def rulebook(request):
    return rules(request.param)


@pytest.fixture(scope="module")
def market(rulebook):
    market = DirectMarket(rulebook)
    DemoMonth(market, rulebook, 1, lambda _: None, days=1).play()
    return market


def test_it_passes_the_audit(market, rulebook):
    assert violations(journals_of(market, rulebook)) == []


def test_every_invoice_passes_the_rules_of_en_16931_and_ro_cius(market):
    invoices = market.read(INVOICES, Invoice)
    assert invoices
    for invoice in invoices:
        assert broken_rules(invoice) == set(), invoice.number
        assert_romanian(invoice)


def test_the_month_has_intervals_with_a_single_price_and_with_two(market):
    days = market.read(IMBALANCE_PRICES, ImbalancePrices)
    pairs = [
        p for d in days for p in zip(d.deficit_price_cents, d.surplus_price_cents, strict=True)
    ]
    assert {deficit == surplus for deficit, surplus in pairs} == {True, False}
