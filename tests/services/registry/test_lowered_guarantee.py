"""ANRE 283/2020, points 147-149 and 197-199. With no tax or tariff, 1 MWh at 100 needs 100."""

import pytest

from infra.direct import DirectMarket
from infra.invented import registration
from schemas.calendar import ONE_DAY
from schemas.messages.day_ahead import ExchangeRate
from schemas.messages.intraday import ChangeOrder, PlaceOrder
from schemas.messages.payments import GuaranteeCall, PaymentOrder, RecordPayment, RefuseDebit
from schemas.messages.registry import RegisterParticipant, Role
from schemas.messages.standing import PostGuarantee
from streams.catalogue.exchange import TRADES
from tests.scene import DAY, LONG_AGO, cents, kw, rules
from tests.services.day_ahead.floor import Floor, block
from tests.services.day_ahead.test_guarantees import bare
from tests.services.intraday.desk import Desk


def post(scene, lei, market="day_ahead"):
    return scene.submit(PostGuarantee, participant="A", market=market, amount_cents=cents(lei))


@pytest.fixture
def bought():
    floor = Floor(bare(), DirectMarket(bare()))
    floor.offer("A", "buy", (100, 10))
    floor.offer("B", "sell", (100, 10))
    return floor.at("12:00")


def test_it_cannot_go_below_what_unpaid_trades_use(bought):
    assert post(bought, "999.99").code == "guarantee-in-use"
    assert post(bought, 0, "intraday").accepted
    assert post(bought, 1000).accepted
    note = bought.mail("A", PaymentOrder)[-1].reference
    bought.accept(RecordPayment, reference=note, amount_cents=cents(1000))
    assert post(bought, 0).accepted


def test_nor_intraday_where_a_trade_has_no_note_yet():
    desk = Desk(bare())
    desk.place("A", "a", "buy", 100, 10)
    desk.place("B", "b", "sell", 100, 4)
    assert post(desk, 399, "intraday").code == "guarantee-in-use"
    assert post(desk, 400, "intraday").accepted
    assert (desk.order("A", "a").status, desk.guarantee("A")) == ("cancelled", (0, 400, 0))


def test_a_trade_of_which_the_registry_had_not_heard_stays_covered(bought):
    registry = bought.market.states["registry"]
    registry.standings["day_ahead"].guarantees.clear()
    assert post(bought, 0).code == "guarantee-in-use"  # Its order to pay is known.
    registry.orders.clear()
    assert post(bought, 0).accepted
    assert bought.guarantee("A") == (0, 1000, 0)
    bought.accept(RefuseDebit, reference=bought.mail("A", PaymentOrder)[-1].reference, reason="No")
    assert bought.mail("A", GuaranteeCall)[0].amount_cents == cents(1000)


def test_day_ahead_offers_go_newest_first_until_the_rest_is_covered():
    floor = Floor(bare())
    floor.offer("A", "buy", (100, 1), interval=1)
    floor.offer("A", "buy", (100, 2), day=DAY + ONE_DAY)
    floor.offer("A", "buy", blocks=(block("parent", 100, 2),))
    floor.offer("A", "buy", (100, 8), (0, 50), interval=2)
    floor.offer("A", "buy", blocks=(block("child", 0, 1, parent="parent"),))
    post(floor, 700)
    told = floor.standing("A")
    assert ([step.order_id for step in told.steps], len(told.blocks)) == (["1-0", "2-1"], 2)
    assert told.reason == "the guarantee no longer covers it"
    post(floor, 699)
    assert (floor.standing("A").blocks, floor.guarantee("A")) == ((), (300, 0, 399))
    post(floor, 299)
    assert (floor.standing("A").day, floor.guarantee("A")) == (DAY + ONE_DAY, (100, 0, 199))


def test_an_offer_without_cover_goes_even_between_the_gate_and_the_results():
    floor = Floor(bare("romania"))
    floor.offer("A", "buy", (100, 10))
    floor.offer("B", "sell", (100, 10))
    assert post(floor.at("12:30"), 0).accepted
    assert floor.at("13:00").read(TRADES) == []


def test_intraday_orders_go_newest_first_and_a_changed_one_is_new():
    desk = Desk(bare())
    for name, interval in (("changed", 9), ("old", 11), ("new", 10)):
        desk.place("A", name, "buy", 100, 2, interval=interval)
    desk.accept(ChangeOrder, "A", order_id="changed", power_kw=kw(1))
    desk.place("A", "sale", "sell", 500, 1)
    post(desk, 0)  # The other market's.
    assert desk.guarantee("A")[0] == 500
    post(desk, 399, "intraday")
    cancelled = {n for n in ("changed", "old", "new", "sale") if desk.order("A", n).reason}
    assert (cancelled, desk.guarantee("A")) == ({"changed", "new"}, (200, 0, 199))


def test_a_buyer_that_loses_its_reverse_charge_must_cover_the_tax_of_its_open_orders():
    """10 MWh at 100 cost 1,000 and 4.76 of tariff, and with the tax 190 more."""
    floor = Floor(rules("romania")).at("19:00")
    trader = registration("T", LONG_AGO, Role.TRADER).version.but(reverse_charge=True)
    floor.accept(RegisterParticipant, version=trader)
    floor.accept(ExchangeRate, fixed_on=DAY - ONE_DAY, rate_ten_thousandths=50_000)
    for market, lei in (("day_ahead", 2000), ("intraday", 1100)):
        floor.accept(PostGuarantee, participant="T", market=market, amount_cents=cents(lei))
    floor.offer("T", "buy", (100, 10), day=DAY + ONE_DAY)
    floor.accept(PlaceOrder, "T", **Desk.terms("t", "buy", 100, 10, length=4))
    assert floor.guarantee("T")[0] == floor.guarantee("T", "intraday")[0] == 1004.76
    floor.accept(RegisterParticipant, version=trader.but(valid_from=DAY, reverse_charge=False))
    assert floor.guarantee("T")[0] == 1194.76
    assert Desk.order(floor, "T", "t").status == "cancelled"
