import pytest

from infra.direct import DirectMarket
from schemas.calendar import ONE_DAY
from schemas.messages.day_ahead import (
    CancelDayAheadOffer,
)
from schemas.messages.intraday import PlaceOrder
from schemas.messages.payments import PaymentOrder, RefuseDebit
from schemas.messages.standing import Payment, PostGuarantee
from tests.scene import DAY, cents, kw, rules
from tests.services.day_ahead.floor import Floor, block, steps


def bare(country="moldova", **sections):
    """With no tax and no tariff."""
    return rules(country, invoicing={"tax_rate": 0, "tariff": 0}, **sections)


def post(floor, lei, market="day_ahead"):
    floor.accept(PostGuarantee, participant="A", market=market, amount_cents=cents(lei))
    return floor


def test_offers_reserve_trades_use_and_payments_free():
    floor = post(Floor(bare()), 10_000)
    floor.offer("A", "buy", (600, 10), (200, 5))
    assert floor.guarantee("A") == (7000, 0, 3000)
    floor.offer("B", "sell", (400, 50))
    assert floor.at("12:00").guarantee("A") == (0, 4000, 6000)
    tomorrow = {"day": DAY + ONE_DAY}
    floor.refuse_offer("over-guarantee", "A", "buy", (600.01, 10), **tomorrow)
    payment = Payment(participant="A", market="day_ahead", amount_cents=cents(4000))
    floor.market.publish("invoicing", [payment])
    floor.offer("A", "buy", (1000, 10), **tomorrow)
    assert floor.guarantee("A") == (10_000, 0, 0)


def test_a_replacement_needs_only_the_difference_and_a_refusal_keeps_the_old_offer():
    floor = post(Floor(bare()), 1000)
    floor.offer("A", "buy", (100, 8))
    floor.offer("A", "buy", (100, 10))
    answer = floor.refuse_offer("over-guarantee", "A", "buy", (100, 11), whole_side=True)
    assert answer.reason == "this needs 100.00 more of the guarantee, and 0.00 is free"
    assert floor.standing("A").steps == steps((100, 10))
    floor.offer("A", "buy", (100, 9))
    floor.accept(CancelDayAheadOffer, "A", day=DAY, side="buy")
    assert floor.guarantee("A") == (0, 0, 1000)


def test_only_what_can_cost_money_reserves():
    floor = post(Floor(bare("romania")), 5000)
    floor.offer("A", "sell", (-50, 10), (300, 900), blocks=[block("k", -20, 10, (9, 10, 11))])
    floor.offer("A", "buy", (-10, 900), interval=3)
    assert floor.guarantee("A") == (500 + 600, 0, 3900)
    floor.offer("B", "buy", (-15, 4))
    floor.offer("C", "sell", (-15, 1), interval=3)
    # It sells 4 MW at -50, which costs 200, and is paid for the 1 MW that it buys at -10.
    assert floor.at("12:57").guarantee("A") == (0, 200, 4800)


def test_a_quarter_hour_reserves_a_quarter():
    floor = Floor(bare(day_ahead={"minutes": 15}))
    floor.offer("A", "buy", (100, 10))
    assert floor.guarantee("A")[0] == 250


def test_day_ahead_and_intraday_cannot_spend_each_others_part():
    floor = post(post(Floor(bare()), 1000), 300, "intraday").at("19:00")
    order = {"order_id": "o", "day": DAY, "interval": 9, "side": "buy", "price_cents": cents(100)}
    floor.refuse("over-guarantee", PlaceOrder, "A", power_kw=kw(4), **order)
    floor.offer("A", "buy", (100, 10), day=DAY + ONE_DAY)
    floor.refuse_offer("over-guarantee", "A", "buy", (100, 1), interval=3, day=DAY + ONE_DAY)
    floor.accept(PlaceOrder, "A", power_kw=kw(3), **order)
    assert (floor.guarantee("A"), floor.guarantee("A", "intraday")) == ((1000, 0, 0), (300, 0, 0))


@pytest.mark.parametrize(
    ("country", "side", "price", "lei"),
    [
        ("moldova", "buy", 2000, 1_200_900),  # 500 x (2,000 + 1.50) x 1.2
        ("romania", "buy", 2000, 1_190_238),  # 500 x (2,000 + 0.40) x 1.19
        ("romania", "sell", -100, 59_738),  # 500 x (100 + 0.40) x 1.19
    ],
)
def test_the_guarantee_covers_the_tariff_and_the_tax_too(country, side, price, lei):
    """ANRE 283/2020, point 148: a refused debit is then paid in full."""
    floor = post(Floor(rules(country), DirectMarket(rules(country))), lei - 1)
    floor.refuse_offer("over-guarantee", "A", side, (price, 500))
    floor.refuse_offer("over-guarantee", "A", side, blocks=[block("k", price, 250)])
    post(floor, lei).offer("A", side, (price, 500))
    floor.offer("B", "sell" if side == "buy" else "buy", (price, 500))
    assert floor.at("13:00").guarantee("A") == (0, lei, 0)
    floor.accept(RefuseDebit, reference=floor.mail("A", PaymentOrder)[-1].reference, reason="Empty")
    assert floor.mail("A", PaymentOrder)[-1].open_cents == 0
    assert floor.guarantee("A") == (0, 0, 0)


def test_a_sale_at_zero_needs_no_guarantee():
    floor = post(Floor(), 0)
    floor.offer("A", "sell", (0, 500))
    floor.offer("B", "buy", (0, 500))
    assert floor.at("12:00").guarantee("A") == (0, 0, 0)
