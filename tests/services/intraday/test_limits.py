"""The largest order, and a participant's own limits."""

import pytest

from schemas.messages.intraday import (
    CancelOrder,
    ChangeOrder,
    ResumeOrder,
    SetIntradayLimits,
    SuspendOrder,
)
from schemas.messages.terms import MAX_POWER_KW
from tests.scene import DAY, kw, rules
from tests.services.intraday.desk import Desk


@pytest.mark.parametrize("country", ["moldova", "romania"])
@pytest.mark.parametrize("side", ["buy", "sell"])
def test_no_order_is_larger_than_the_rulebook_allows(country, side):
    desk = Desk(rules(country))
    refusal = desk.refuse_order("order-too-large", "A", "a", side, 1, 1000.001)
    assert refusal.reason == "expected at most 1000.000 MW in one order, got 1000.001"
    desk.place("A", "a", side, 1, 1000)
    desk.refuse("order-too-large", ChangeOrder, "A", order_id="a", power_kw=kw(1001))
    desk.accept(SuspendOrder, "A", order_id="a")
    desk.refuse("order-too-large", ChangeOrder, "A", order_id="a", power_kw=kw(1001))


def test_the_open_rulebook_allows_whatever_a_message_can_hold():
    assert rules("open").on(DAY).intraday.max_order_kw == MAX_POWER_KW


@pytest.fixture
def desk():
    desk = Desk()
    desk.accept(SetIntradayLimits, "A", sell_kw=kw(50))
    desk.place("A", "a1", "sell", 100, 30)
    return desk


def test_an_own_limit_binds_all_orders_that_cover_an_interval(desk):
    desk.refuse_order("over-volume-limit", "A", "a2", "sell", 100, 21)
    desk.refuse_order("over-volume-limit", "A", "a2", "sell", 100, 21, interval=8, length=2)
    desk.place("A", "a2", "sell", 100, 20, interval=8, length=2)
    desk.place("A", "a3", "sell", 100, 50, interval=10)
    desk.place("A", "a4", "buy", 10, 500)
    desk.place("B", "b1", "sell", 100, 500)


def test_it_binds_amendments_and_resumed_orders(desk):
    desk.refuse("over-volume-limit", ChangeOrder, "A", order_id="a1", power_kw=kw(51))
    desk.accept(ChangeOrder, "A", order_id="a1", power_kw=kw(50))
    desk.accept(SuspendOrder, "A", order_id="a1")
    desk.place("A", "a2", "sell", 100, 1)
    desk.refuse("over-volume-limit", ResumeOrder, "A", order_id="a1")
    desk.accept(CancelOrder, "A", order_id="a2")
    desk.accept(ResumeOrder, "A", order_id="a1")


def test_what_was_sold_counts_until_it_is_bought_back(desk):
    desk.place("B", "b1", "buy", 100, 30)
    desk.refuse_order("over-volume-limit", "A", "a2", "sell", 100, 21)
    desk.place("B", "b2", "sell", 90, 10)
    desk.place("A", "a3", "buy", 90, 10)
    desk.place("A", "a2", "sell", 100, 30)


def test_a_lower_limit_lets_an_order_shrink_and_null_lifts_it(desk):
    desk.accept(SetIntradayLimits, "A", sell_kw=0)
    desk.accept(ChangeOrder, "A", order_id="a1", power_kw=kw(20))
    desk.refuse_order("over-volume-limit", "A", "a2", "sell", 100, 1)
    desk.accept(SetIntradayLimits, "A")
    desk.place("A", "a2", "sell", 100, 900)


def test_open_orders_still_count_once_the_indexes_are_rebuilt(desk):
    desk.market.states["intraday"].reindex()
    desk.refuse_order("over-volume-limit", "A", "a2", "sell", 100, 21)
