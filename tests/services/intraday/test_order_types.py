"""Icebergs, deadlines, baskets, self-trade prevention, and what the answer says of them."""

from random import Random

import pytest

from schemas.messages.base import Answer
from schemas.messages.intraday import (
    BasketOrder,
    CancelOrder,
    CancelOrders,
    ChangeOrder,
    Order,
    PlaceBasket,
    PlaceOrder,
    RequestSnapshot,
    SetDeadManTimer,
    SuspendOrder,
    TradingSnapshot,
)
from services.intraday.service import STAGE
from streams.catalogue.intraday import DEPTH_CHANGES
from streams.client import latest
from tests.infra.audit.books import journals_of, violations
from tests.scene import DAY, cents, kw, rules
from tests.services.intraday.desk import Desk


@pytest.fixture
def desk():
    desk = Desk()
    yield desk
    assert violations(journals_of(desk.market, desk.rulebook)) == []


def depth(desk):
    """MW by side and price, as the public sees them."""
    levels = (level for change in desk.read(DEPTH_CHANGES) for level in change.levels)
    book = {(e.side, e.price_cents / 100): e.power_kw / 1000 for e in levels}
    return {level: megawatts for level, megawatts in book.items() if megawatts}


def outcomes(answer):
    return [
        (e.order_id, e.outcome, e.open_kw / 1000, [f.power_kw / 1000 for f in e.fills])
        for e in answer.orders
    ]


def statuses(desk, owner):
    return {order.order_id: order.status for order in latest(desk.mail(owner, Order))}


def basket(*orders):
    return {"orders": tuple(BasketOrder(**order) for order in orders)}


def test_the_answer_gives_the_outcome_and_the_trades(desk):
    assert outcomes(desk.place("A", "s", "sell", 1500, 3)) == [("s", "resting", 3, [])]
    answer = desk.place("B", "b", "buy", 1600, 5, execution="immediate_or_cancel")
    assert outcomes(answer) == [("b", "cancelled", 2, [3])]
    fill = answer.orders[0].fills[0]
    assert (fill.trade_id, fill.price_cents) == ("ID-2025-06-17-9x1-1", cents(1500))
    desk.place("A", "s2", "sell", 1500, 4)
    desk.place("B", "b2", "buy", 1400, 4)
    changed = desk.accept(ChangeOrder, "B", order_id="b2", price_cents=cents(1500))
    assert outcomes(changed) == [("b2", "filled", 0, [4])]


def test_an_iceberg_shows_one_slice_and_each_new_one_goes_to_the_back(desk):
    desk.place("A", "ice", "sell", 1500, 12, peak_kw=kw(5))
    desk.place("C", "plain", "sell", 1500, 2)
    assert depth(desk) == {("sell", 1500): 7}
    desk.place("B", "b1", "buy", 1500, 6)
    assert depth(desk) == {("sell", 1500): 6}
    desk.market.states["intraday"].reindex()  # As after a restart.
    desk.place("B", "b2", "buy", 1500, 9)
    slices = [("ice", 5), ("plain", 1), ("plain", 1), ("ice", 5), ("ice", 2)]
    assert [(order, megawatts) for order, _, megawatts in desk.sales()] == slices
    assert depth(desk) == {("buy", 1500): 1}


def test_an_iceberg_trades_whole_on_entry_and_reserves_for_all_that_is_left(desk):
    desk.place("A", "s", "sell", 1000, 8)
    assert outcomes(desk.place("B", "ice", "buy", 1000, 20, peak_kw=kw(2))) == [
        ("ice", "resting", 12, [8])
    ]
    desk.place("C", "plain", "buy", 1000, 12)
    assert depth(desk) == {("buy", 1000): 14}
    assert desk.guarantee("B")[0] == desk.guarantee("C")[0]


def test_fill_or_kill_counts_what_is_hidden(desk):
    desk.place("A", "ice", "sell", 1500, 10, peak_kw=kw(4))
    killed = desk.place("B", "b1", "buy", 1500, 10.001, execution="fill_or_kill")
    assert outcomes(killed) == [("b1", "cancelled", 10.001, [])]
    assert killed.orders[0].reason == "only 10.000 of its 10.001 MW could trade at once"
    filled = desk.place("B", "b2", "buy", 1500, 10, execution="fill_or_kill")
    assert outcomes(filled) == [("b2", "filled", 0, [4, 4, 2])]


def test_an_iceberg_cannot_have_too_many_slices_even_by_a_change(desk):
    answer = desk.refuse_order("peak-too-small", "A", "s", "sell", 1, 100.001, peak_kw=kw(1))
    assert "at least 1.001 MW" in answer.reason
    desk.place("A", "s", "sell", 1, 100, peak_kw=kw(1))
    desk.refuse("peak-too-small", ChangeOrder, "A", order_id="s", power_kw=kw(101))
    desk.accept(SuspendOrder, "A", order_id="s")
    desk.refuse("peak-too-small", ChangeOrder, "A", order_id="s", power_kw=kw(101))


def test_an_order_expires_at_its_time_even_if_suspended(desk):
    until = desk.instant("2025-06-16 19:30")
    for name in ("open", "paused"):
        desk.place("B", name, "buy", 1000, 1, expires_ms=until)
    desk.accept(SuspendOrder, "B", order_id="paused")
    desk.at("2025-06-16 19:29")
    assert statuses(desk, "B") == {"open": "open", "paused": "suspended"}
    desk.at("2025-06-16 19:30")
    assert statuses(desk, "B") == {"open": "expired", "paused": "expired"}
    assert (depth(desk), desk.guarantee("B")[0]) == ({}, 0)
    desk.refuse_order("already-expired", "B", "late", "buy", 1000, 1, expires_ms=until)


def between_ticks(desk, at_ms, kind, sender, **fields):
    """What follows from a submission that the broker took at this millisecond."""
    request = desk.make(kind, sender, participant=sender, received_ms=at_ms, **fields)
    return STAGE.step(desk.market.states["intraday"], request)


@pytest.mark.parametrize(("late_ms", "outcome"), [(-1, "filled"), (0, "resting")])
@pytest.mark.parametrize("deadline", ["expiry", "timer"])
def test_nothing_trades_past_its_deadline_though_no_tick_has_come(deadline, late_ms, outcome):
    desk = Desk()
    until = desk.instant("2025-06-16 19:00") + 20_000
    desk.place("A", "s", "sell", 1000, 1, expires_ms=until if deadline == "expiry" else None)
    desk.accept(SetDeadManTimer, "A", timeout_seconds=20 if deadline == "timer" else 0)
    terms = desk.terms("b", "buy", 1000, 1)
    answer = between_ticks(desk, until + late_ms, PlaceOrder, "B", **terms)[-1]
    assert answer.orders[0].outcome == outcome


def test_an_expiry_stands_though_the_submission_that_revealed_it_is_rejected():
    desk = Desk()
    until = desk.instant("2025-06-16 19:00") + 20_000
    desk.place("A", "s", "sell", 1000, 1, expires_ms=until)
    results = between_ticks(desk, until, CancelOrder, "A", order_id="s")
    assert [each.status for each in results if isinstance(each, Order)] == ["expired"]
    assert [each.code for each in results if isinstance(each, Answer)] == ["wrong-status"]


def test_the_dead_man_timer_cancels_once_unless_it_is_renewed(desk):
    desk.place("A", "s", "sell", 1500, 1)
    desk.place("C", "other", "sell", 1600, 1)
    desk.accept(SetDeadManTimer, "A", timeout_seconds=120)
    desk.at("2025-06-16 19:01").accept(SetDeadManTimer, "A", timeout_seconds=120)
    desk.at("2025-06-16 19:02")
    assert statuses(desk, "A") == {"s": "open"}
    desk.at("2025-06-16 19:03")
    assert desk.order("A", "s").reason == "the dead-man timer was not renewed"
    desk.place("A", "s2", "sell", 1500, 2)
    desk.at("2025-06-16 19:30")
    assert depth(desk) == {("sell", 1500): 2, ("sell", 1600): 1}


def test_zero_stops_the_timer(desk):
    desk.place("A", "s", "sell", 1500, 1)
    for seconds in (60, 0):
        desk.accept(SetDeadManTimer, "A", timeout_seconds=seconds)
    assert statuses(desk.at("2025-06-16 19:30"), "A") == {"s": "open"}


@pytest.mark.parametrize(
    ("filters", "cancelled"),
    [
        ({}, ["buy", "long", "sell", "ten"]),
        ({"side": "buy"}, ["buy"]),
        ({"day": DAY, "interval": 9}, ["buy", "long", "sell"]),
        ({"day": DAY, "interval": 9, "length": 1, "side": "sell"}, ["sell"]),
        ({"day": DAY.replace(day=18)}, []),
    ],
)
def test_cancelling_all_or_those_of_a_product_or_side(desk, filters, cancelled):
    desk.place("A", "buy", "buy", 900, 1)
    desk.place("A", "sell", "sell", 1500, 1)
    desk.place("A", "long", "sell", 1500, 1, length=2)
    desk.place("A", "ten", "sell", 1500, 1, interval=10)
    desk.accept(SuspendOrder, "A", order_id="ten")
    desk.place("B", "theirs", "sell", 1500, 1)
    assert [e.order_id for e in desk.accept(CancelOrders, "A", **filters).orders] == cancelled
    assert [name for name, s in statuses(desk, "A").items() if s == "cancelled"] == cancelled
    assert statuses(desk, "B") == {"theirs": "open"}


def test_cancelling_an_interval_needs_its_day(desk):
    desk.refuse("malformed", CancelOrders, "A", interval=9)
    desk.refuse("no-such-interval", CancelOrders, "A", day=DAY, interval=25)


def test_a_basket_is_placed_whole(desk):
    desk.place("A", "s", "sell", 1000, 5)
    legs = desk.terms("buy", "buy", 1000, 5), desk.terms("sell", "sell", 2000, 5, interval=20)
    answer = desk.accept(PlaceBasket, "B", **basket(*legs))
    assert outcomes(answer) == [("buy", "filled", 0, [5]), ("sell", "resting", 5, [])]


@pytest.mark.parametrize(
    ("second", "code", "field"),
    [
        ({"interval": 25}, "no-such-interval", "orders.1.interval"),
        ({"order_id": "first"}, "repeated-order-id", "orders.1.order_id"),
        ({"execution": "fill_or_kill"}, "not-filled", "orders.1.power_kw"),
        ({"power_kw": kw(5)}, "over-guarantee", "orders.1.power_kw"),
    ],
)
def test_or_not_at_all(desk, second, code, field):
    desk.join("POOR", guarantee=cents(10_000)).place("A", "s", "sell", 1000, 5)
    legs = desk.terms("first", "buy", 1000, 5), desk.terms("second", "buy", 1000, 1) | second
    assert desk.refuse(code, PlaceBasket, "POOR", **basket(*legs)).field == field
    assert (desk.sales(), statuses(desk, "POOR"), depth(desk)) == ([], {}, {("sell", 1000): 5})
    assert outcomes(desk.place("POOR", "first", "buy", 1000, 5)) == [("first", "filled", 0, [5])]


def any_order(chance, order_id):
    extras = chance.choice([{}, {}, {"peak_kw": kw(1)}, {"self_trade": "cancel_resting"}])
    side, price = chance.choice(["buy", "sell"]), chance.randint(1000, 1003)
    return Desk.terms(order_id, side, price, chance.randint(2, 6), **extras)


@pytest.mark.parametrize("seed", range(5))
def test_a_market_goes_on_as_if_its_failed_baskets_had_never_come(desk, seed):
    chance, undisturbed = Random(seed), Desk()
    hopeless = desk.terms("last", "buy", 1, 1, execution="fill_or_kill")
    for number in range(40):
        legs = any_order(chance, "first"), any_order(chance, "second"), hopeless
        desk.refuse("not-filled", PlaceBasket, chance.choice("AB"), **basket(*legs))
        owner, order = chance.choice("AB"), any_order(chance, str(number))
        answers = [each.accept(PlaceOrder, owner, **order) for each in (desk, undisturbed)]
        assert answers[0].orders == answers[1].orders
    assert desk.read(DEPTH_CHANGES) == undisturbed.read(DEPTH_CHANGES)
    left = [each.accept(CancelOrders, "A").orders for each in (desk, undisturbed)]
    assert left[0] == left[1]


def test_an_order_that_came_first_in_a_failed_basket_expires_once(desk):
    order = desk.terms("first", "sell", 1000, 5, expires_ms=1_750_089_900_000)  # 19:05
    hopeless = desk.terms("last", "buy", 1, 1, execution="fill_or_kill")
    desk.refuse("not-filled", PlaceBasket, "A", **basket(order, hopeless))
    desk.accept(PlaceOrder, "A", **order)
    desk.at("2025-06-16 19:06")
    assert [each.status for each in desk.mail("A", Order)] == ["open", "expired"]


@pytest.mark.parametrize(
    ("choice", "sold", "own", "incoming"),
    [
        ("allow", ["ahead", "own", "behind"], "filled", "open"),
        ("cancel_incoming", ["ahead"], "open", "cancelled"),
        ("cancel_resting", ["ahead", "behind"], "cancelled", "open"),
        ("cancel_both", ["ahead"], "cancelled", "cancelled"),
    ],
)
def test_each_order_chooses_its_self_trade_prevention(desk, choice, sold, own, incoming):
    for owner, name, price in (("C", "ahead", 1000), ("A", "own", 1001), ("C", "behind", 1002)):
        desk.place(owner, name, "sell", price, 1)
    desk.refuse_order("self-trade", "A", "b", "buy", 1002, 4, self_trade="reject")
    desk.place("A", "b", "buy", 1002, 4, self_trade=choice)
    assert [order for order, _, _ in desk.sales()] == sold
    assert statuses(desk, "A") == {"own": own, "b": incoming}
    assert (("buy", 1002) in depth(desk)) == (incoming == "open")
    assert bool(desk.guarantee("A")[0]) == (incoming == "open")


def test_an_own_order_that_is_not_reached_or_a_killed_order_cancels_nothing(desk):
    desk.place("C", "ahead", "sell", 1000, 1)
    desk.place("A", "own", "sell", 1000, 5)
    desk.place("A", "b1", "buy", 1000, 2, self_trade="cancel_resting", execution="fill_or_kill")
    desk.place("A", "b2", "buy", 1000, 1, self_trade="cancel_both")
    assert statuses(desk, "A") == {"own": "open", "b1": "cancelled", "b2": "filled"}


def test_the_choice_holds_when_the_order_is_changed(desk):
    desk.place("A", "own", "sell", 1000, 1)
    desk.place("A", "b", "buy", 900, 1, self_trade="cancel_resting")
    desk.accept(ChangeOrder, "A", order_id="b", price_cents=cents(1000))
    assert (desk.sales(), depth(desk)) == ([], {("buy", 1000): 1})


@pytest.mark.parametrize("terms", [{"peak_kw": 500}, {"expires_ms": 4 * 10**12}])
def test_only_a_resting_order_has_a_peak_or_an_expiry(desk, terms):
    desk.refuse_order(
        "conflicting-terms", "A", "s", "sell", 1, 1, execution="fill_or_kill", **terms
    )


@pytest.mark.parametrize(
    ("switch", "kind", "fields"),
    [
        ("iceberg_orders", PlaceOrder, Desk.terms("s", "sell", 1, 1, peak_kw=500)),
        ("good_till_time_orders", PlaceOrder, Desk.terms("s", "sell", 1, 1, expires_ms=4 * 10**12)),
        ("self_trade_prevention", PlaceOrder, Desk.terms("s", "sell", 1, 1, self_trade="reject")),
        ("baskets", PlaceBasket, basket(Desk.terms("s", "sell", 1, 1))),
        ("dead_man_timer", SetDeadManTimer, {"timeout_seconds": 5}),
    ],
)
def test_the_rulebook_can_switch_each_off(switch, kind, fields):
    Desk(rules(intraday={switch: False})).refuse("not-offered", kind, "A", **fields)


def test_a_snapshot_has_the_own_orders_and_position_and_everyones_shown_power(desk):
    desk.place("A", "ice", "sell", 1000, 10, peak_kw=kw(3))
    desk.place("B", "filled", "buy", 1000, 1)
    desk.place("B", "bid", "buy", 900, 2)
    desk.accept(RequestSnapshot, "B")
    [snapshot] = desk.mail("B", TradingSnapshot)
    assert [order.order_id for order in snapshot.orders] == ["bid"]
    assert [position.energy_wh[8] for position in snapshot.positions] == [-1_000_000]
    assert snapshot.guarantee.reserved_cents == snapshot.orders[0].reserved_cents > cents(1800)
    [book] = snapshot.books
    assert book.sequence == 3
    assert [(e.side, e.power_kw) for e in book.levels] == [("buy", 2000), ("sell", 2000)]


def test_snapshots_cannot_be_polled(desk):
    for _ in range(30):
        desk.accept(RequestSnapshot, "A")
    desk.refuse("too-many-snapshots", RequestSnapshot, "A")
    desk.accept(RequestSnapshot, "B")
    desk.at("2025-06-16 19:01").accept(RequestSnapshot, "A")
