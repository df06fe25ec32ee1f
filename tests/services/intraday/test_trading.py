import pytest

from schemas.messages.intraday import CancelOrder, ChangeOrder, ResumeOrder, SuspendOrder
from schemas.messages.trades import Trade
from streams.catalogue.exchange import EXCHANGE_POSITIONS
from tests.scene import cents, kw, rules, wh
from tests.services.intraday.desk import Desk


@pytest.fixture
def desk():
    """Two sellers at 1,000 lei, the first one first, and a cheaper one who came last."""
    desk = Desk()
    desk.place("A", "first", "sell", 1000, 5)
    desk.place("B", "second", "sell", 1000, 5)
    desk.place("B", "cheap", "sell", 990, 2)
    return desk


def test_the_best_price_trades_first_then_the_oldest_at_the_resting_price(desk):
    """ANRE 283/2020, point 194."""
    desk.place("C", "buy", "buy", 1200, 8)
    assert desk.sales() == [("cheap", 990, 2), ("first", 1000, 5), ("second", 1000, 1)]
    assert (desk.order("C", "buy").status, desk.order("B", "second").open_kw) == ("filled", kw(4))


def test_a_confirmation_goes_only_to_its_own_participant(desk):
    desk.place("C", "buy", "buy", 990, 1)
    assert [[trade.participant for trade in desk.mail(code, Trade)] for code in "ABC"] == [
        [],
        ["B"],
        ["C"],
    ]


@pytest.mark.parametrize(
    "actions",
    [
        [(ChangeOrder, {"power_kw": kw(4)})],
        [(ChangeOrder, {"price_cents": cents(1000)})],
        [(SuspendOrder, {}), (ResumeOrder, {})],
    ],
)
def test_any_change_and_resuming_put_an_order_behind_the_others(desk, actions):
    """Point 188."""
    for kind, fields in actions:
        desk.accept(kind, "A", order_id="first", **fields)
    desk.place("C", "buy", "buy", 1000, 3)
    assert desk.sales()[-1] == ("second", 1000, 1)


def test_a_suspended_order_can_be_changed_and_trades_only_when_resumed(desk):
    desk.accept(SuspendOrder, "A", order_id="first")
    desk.place("C", "buy", "buy", 950, 9)
    desk.accept(ChangeOrder, "A", order_id="first", price_cents=cents(900), power_kw=kw(7))
    assert (desk.sales(), desk.order("A", "first").status) == ([], "suspended")
    desk.accept(ResumeOrder, "A", order_id="first")
    assert desk.sales() == [("first", 950, 7)]


def test_an_action_that_does_not_apply_is_refused(desk):
    desk.refuse("wrong-status", ResumeOrder, "A", order_id="first")
    desk.refuse("no-such-order", CancelOrder, "C", order_id="first")
    desk.accept(CancelOrder, "A", order_id="first")
    assert desk.refuse(
        "wrong-status", ChangeOrder, "A", order_id="first", power_kw=1
    ).article.endswith("187")
    desk.refuse_order("repeated-order-id", "A", "first", "sell", 1000, 5)
    desk.refuse_order("price-off-scale", "A", "third", "sell", -0.01, 5)


def test_immediate_or_cancel_takes_what_there_is(desk):
    desk.place("C", "buy", "buy", 995, 3, execution="immediate_or_cancel")
    desk.place("A", "late", "sell", 995, 1)
    assert desk.sales() == [("cheap", 990, 2)]
    assert (desk.order("C", "buy").status, desk.guarantee("C")[0]) == ("cancelled", 0)


def test_fill_or_kill_takes_all_or_nothing(desk):
    desk.place("C", "too much", "buy", 1000, 12.001, execution="fill_or_kill")
    assert (desk.sales(), desk.order("C", "too much").status) == ([], "cancelled")
    desk.place("C", "just right", "buy", 1000, 12, execution="fill_or_kill")
    assert desk.order("C", "just right").status == "filled"


def test_a_user_defined_contract_trades_only_with_the_same_contract(desk):
    """Point 185¹: the power repeats in each of its intervals."""
    desk.place("C", "three hours", "buy", 2000, 4, length=3)
    desk.place("A", "two hours", "sell", 1000, 4, length=2)
    assert desk.sales() == []
    desk.place("A", "three hours", "sell", 1000, 4, length=3)
    seller, _ = desk.latest(EXCHANGE_POSITIONS)
    assert seller.energy_wh[7:12] == (0, wh(4), wh(4), wh(4), 0)
    assert seller.sold_cents == cents(3 * 4 * 2000)
    desk.refuse_order("no-such-interval", "A", "past midnight", "sell", 1000, 4, length=17)


def test_the_rulebook_says_which_products_there_are():
    desk = Desk(rules("romania", intraday={"user_defined_contracts": False}))
    desk.place("A", "quarter", "sell", 500, 8, interval=10)
    desk.place("A", "hour", "sell", 500, 8, interval=9, length=4)
    desk.refuse_order("no-such-product", "A", "astride", "sell", 500, 8, interval=10, length=4)
    desk.refuse_order("no-such-product", "A", "half", "sell", 500, 8, interval=9, length=2)
    desk.place("B", "hour", "buy", 500, 8, interval=9, length=4)
    assert desk.latest(EXCHANGE_POSITIONS)[0].energy_wh[8:13] == (wh(2),) * 4 + (0,)


def test_trading_with_oneself_is_a_rulebook_switch(desk):
    desk.place("B", "own", "buy", 990, 1)
    assert desk.sales() == [("cheap", 990, 1)]

    strict = Desk(rules(intraday={"self_trades": False}))
    strict.place("B", "other", "sell", 980, 1)
    strict.place("A", "own", "sell", 990, 1)
    strict.refuse_order("self-trade", "A", "deep", "buy", 990, 2)
    strict.place("A", "shallow", "buy", 990, 1)
    assert strict.sales() == [("other", 980, 1)]
