"""The Romanian demo's last day, without a broker."""

from infra.demo.month import DemoMonth
from infra.direct import DirectMarket
from schemas.messages.settlement import ImbalancePrices
from streams.catalogue.settlement import IMBALANCE_PRICES
from tests.scene import rules


def test_the_month_has_intervals_with_a_single_price_and_with_two():
    market = DirectMarket(rulebook := rules("romania"))
    DemoMonth(market, rulebook, 1, lambda _: None, days=1).play()
    days = market.read(IMBALANCE_PRICES, ImbalancePrices)
    pairs = [
        p for d in days for p in zip(d.deficit_price_cents, d.surplus_price_cents, strict=True)
    ]
    assert {deficit == surplus for deficit, surplus in pairs} == {True, False}
