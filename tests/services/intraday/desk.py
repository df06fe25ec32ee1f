"""A trading desk in the evening before delivery, with prices in lei and power in MW."""

from schemas.messages.intraday import Order, PlaceOrder
from schemas.messages.standing import GuaranteeStatus
from streams.catalogue.exchange import TRADES
from tests.scene import DAY, Scene, cents, kw


class Desk(Scene):
    def __init__(self, rulebook=None):
        super().__init__(rulebook)
        self.at("2025-06-16 19:00").join("A", "B", "C")

    @staticmethod
    def terms(order_id, side, price, megawatts, **more):
        fixed = {"day": DAY, "interval": 9, "price_cents": cents(price), "power_kw": kw(megawatts)}
        return fixed | {"order_id": order_id, "side": side} | more

    def place(self, participant, *terms, **more):
        return self.accept(PlaceOrder, participant, **self.terms(*terms, **more))

    def refuse_order(self, code, participant, *terms, **more):
        return self.refuse(code, PlaceOrder, participant, **self.terms(*terms, **more))

    def sales(self):
        """(sell order, price, MW) of every trade."""
        sold = (trade for trade in self.read(TRADES) if trade.side == "sell")
        return [(trade.order_id, trade.price_cents / 100, trade.power_kw / 1000) for trade in sold]

    def order(self, participant, order_id):
        return [order for order in self.mail(participant, Order) if order.order_id == order_id][-1]

    def guarantee(self, participant):
        """(reserved, used, free) in lei."""
        status = [s for s in self.mail(participant, GuaranteeStatus) if s.market == "intraday"][-1]
        return status.reserved_cents / 100, status.used_cents / 100, status.free_cents / 100
