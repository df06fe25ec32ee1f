"""One secured market with every service, two days into the demo's month."""

from datetime import date
from functools import cache
from itertools import count

from infra.invented import invented_eic
from schemas.messages.invoicing import Company, Invoice, InvoiceLine
from schemas.messages.trades import Trade
from streams.catalogue.exchange import TRADES
from tests.infra.portal.web import Web

TRADED = date(2025, 10, 1)  # Auctioned, balanced and metered.
OPEN = date(2025, 10, 3)  # Auctioned; its intraday market is open.
NEXT = date(2025, 10, 4)  # Its auction takes offers.

HOLDERS = {
    "public": "",
    "participant": "EMBER",
    "distribution_operator": "TOWNWIRE",
    "transmission_operator": "HIGHLINE",
    "market_operator": "MARKET-OPERATOR",
    "regulator": "AGENCY",
}


class Site:
    def __init__(self, market):
        self.market, self.url = market, market.settings.url
        self.public = Web(self.url)
        self.operator = Web(self.url, market.settings.token.get_secret_value(), market.settings.ca)
        self.credentials = cache(lambda code: self.operator.get(f"/api/credentials/{code}"))
        self._orders = count(1)

    def web(self, code):
        return (
            Web(self.url, self.credentials(code)["token"], self.operator.ca)
            if code
            else self.public
        )

    def join(self, code, name=None, **fields):
        version = {
            "code": code,
            "name": name or code,
            "eic": invented_eic("X", code),
            "valid_from": "2025-01-01",
            "roles": ["trader", "balance_responsible"],
        }
        self.operator.accept("register-participant", version=version | fields)
        for market in ("day_ahead", "intraday"):
            self.operator.accept(
                "post-guarantee", participant=code, market=market, amount_cents=10**10
            )
        return self.web(code)

    def order(self, side, interval, price_cents, power_kw=1000, **fields):
        return {
            "order_id": f"test-{next(self._orders)}",
            "day": str(OPEN),
            "interval": interval,
            "side": side,
            "price_cents": price_cents,
            "power_kw": power_kw,
            **fields,
        }


def invoice_for_sales(site, code):
    """The month has not ended, so this bills the day-ahead sales so far as invoicing would."""
    with site.market.client() as client:
        sales = [
            trade
            for trade in client.read(TRADES, Trade)
            if (trade.participant, trade.side, trade.market) == (code, "sell", "day_ahead")
        ]
        net_cents = sum(trade.value_cents for trade in sales)
        amounts = {"month": "2025-10", "net_cents": net_cents, "tax_cents": 0}
        line = InvoiceLine(description="Sales", energy_wh=0, tax_rate_ppm=0, **amounts)
        invoice = Invoice(
            issuer=Company(code=code, name="Ember Gas Power", eic=""),
            payer=Company(code="MARKET-OPERATOR", name="The exchange", eic=""),
            operator="MARKET-OPERATOR",
            sequence=1,
            charge="day_ahead_sales",
            currency="MDL",
            lines=(line,),
            total_cents=net_cents,
            issued_on=OPEN,
            due_on=OPEN,
            **amounts,
        )
        client.publish("invoicing", [invoice])
    return invoice
