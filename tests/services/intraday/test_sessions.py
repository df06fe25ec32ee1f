from datetime import date

import pytest

from schemas.messages.intraday import (
    CancelOrder,
    ChangeOrder,
    HaltIntraday,
    ResumeOrder,
    SuspendOrder,
)
from schemas.messages.standing import Payment, PostGuarantee, SetSuspension
from streams.catalogue.intraday import (
    DEPTH_CHANGES,
    DEPTH_SNAPSHOTS,
    INTRADAY_STATUS,
    INTRADAY_SUMMARIES,
)
from tests.scene import cents, kw, rules, wh
from tests.services.intraday.desk import Desk


@pytest.fixture
def desk():
    return Desk().join("POOR", guarantee=cents(10_000))


def test_a_session_runs_from_19_the_day_before_until_90_minutes_before_delivery(desk):
    """ANRE 283/2020, point 190. Interval 9 starts at 08:00."""
    desk.at("2025-06-17 06:29:59.999").place("POOR", "last", "buy", 1000, 1)
    desk.at("2025-06-17 06:30").refuse_order("session-closed", "A", "late", "sell", 1000, 1)
    assert (desk.order("POOR", "last").status, desk.guarantee("POOR")) == (
        "expired",
        (0, 0, 10_000),
    )
    tomorrow = {"day": date(2025, 6, 18)}
    desk.at("2025-06-17 18:59:59.999").refuse_order(
        "session-not-open", "A", "x", "sell", 1, 1, **tomorrow
    )
    desk.at("2025-06-17 19:00").place("A", "x", "sell", 1, 1, **tomorrow)


def test_a_finished_day_leaves_memory(desk):
    desk.place("A", "a", "sell", 1000, 2)
    desk.place("B", "b", "buy", 1000, 1)
    desk.at("2025-06-17 21:30")
    state = desk.market.states["intraday"]
    assert not (state.orders or state.sessions or state.positions or state.books or state.depth)


def test_the_guarantee_covers_all_open_orders_and_unpaid_trades(desk):
    """Points 198 and 199. With the tariff and the tax, 1 MWh at 1,000 costs 1,201.80."""
    desk.accept(PostGuarantee, participant="POOR", market="intraday", amount_cents=cents(12_018))
    desk.place("POOR", "morning", "buy", 1000, 6)
    desk.place("POOR", "noon", "buy", 1000, 2, interval=13, length=2)
    assert (
        "0.00 is free" in desk.refuse_order("over-guarantee", "POOR", "more", "buy", 0.01, 1).reason
    )
    desk.refuse("over-guarantee", ChangeOrder, "POOR", order_id="morning", price_cents=cents(1001))
    desk.place("POOR", "selling is free", "sell", 5000, 100)
    desk.accept(CancelOrder, "POOR", order_id="noon")
    desk.place("A", "a", "sell", 900, 4)
    assert desk.guarantee("POOR") == (2403.6, 4807.2, 4807.2)
    for market, lei in (("day_ahead", 1), ("intraday", 4807.2)):
        paid = Payment(participant="POOR", market=market, amount_cents=cents(lei))
        desk.market.publish("invoicing", [paid])
    assert desk.guarantee("POOR") == (2403.6, 0, 9614.4)


def test_a_suspended_order_reserves_nothing_until_it_is_resumed(desk):
    desk.place("POOR", "first", "buy", 1000, 6)
    desk.accept(SuspendOrder, "POOR", order_id="first")
    desk.place("POOR", "second", "buy", 1000, 6)
    desk.refuse("over-guarantee", ResumeOrder, "POOR", order_id="first")


def test_selling_below_zero_needs_the_guarantee():
    desk = Desk(rules("romania")).join("POOR", guarantee=cents(120))
    desk.place("POOR", "a quarter-hour", "sell", -100, 4)
    desk.refuse_order("over-guarantee", "POOR", "more", "sell", -100, 0.1)


def test_suspension_cancels_a_participants_orders_in_that_market(desk):
    """Point 808."""
    desk.place("A", "a", "sell", 1000, 2)
    desk.accept(SetSuspension, participant="A", market="day_ahead", suspended=True, reason="unpaid")
    assert desk.order("A", "a").status == "open"
    desk.accept(SetSuspension, participant="A", market="intraday", suspended=True, reason="unpaid")
    assert desk.order("A", "a").status == "cancelled"
    desk.refuse_order("suspended", "A", "b", "sell", 1000, 2)
    desk.accept(SetSuspension, participant="A", market="intraday", suspended=False, reason="paid")
    desk.place("A", "b", "sell", 1000, 2)


def test_a_halt_stops_trading_and_orders_keep_their_places(desk):
    for name in ("first", "second", "third"):
        desk.place("A", name, "sell", 1000, 1)
    desk.refuse("not-authorised", HaltIntraday, "A", halted=True, reason="mine")
    desk.accept(HaltIntraday, halted=True, reason="maintenance")
    desk.refuse_order("market-halted", "B", "b", "buy", 1000, 1)
    desk.refuse("market-halted", ChangeOrder, "A", order_id="second", power_kw=1)
    desk.accept(CancelOrder, "A", order_id="first")
    desk.accept(HaltIntraday, halted=False, reason="done")
    desk.place("B", "b", "buy", 1000, 1)
    assert desk.sales() == [("second", 1000, 1)]
    assert [status.halted for status in desk.read(INTRADAY_STATUS)] == [True, False]


def test_depth_is_numbered_changes_and_a_snapshot_at_each_tick(desk):
    desk.place("A", "a", "sell", 1010, 2)
    desk.place("B", "b", "sell", 1000, 3)
    desk.place("C", "c", "sell", 1010, 4)
    desk.place("POOR", "d", "buy", 1005, 5)
    desk.at("2025-06-16 19:01")
    last, [snapshot] = desk.read(DEPTH_CHANGES)[-1], desk.read(DEPTH_SNAPSHOTS)

    def levels(message):
        return [(level.side, level.price_cents / 100, level.power_kw) for level in message.levels]

    assert (last.sequence, sorted(levels(last))) == (4, [("buy", 1005, kw(2)), ("sell", 1000, 0)])
    assert (snapshot.sequence, levels(snapshot)) == (
        4,
        [("buy", 1005, kw(2)), ("sell", 1010, kw(6))],
    )


def test_an_hours_trades_are_summed_up_when_it_ends(desk):
    """Point 210."""
    for number, price in enumerate((1000, 1200, 1100)):
        desk.place("A", f"s{number}", "sell", price, 2)
        desk.place("B", f"b{number}", "buy", price, 2)
    assert desk.at("2025-06-16 19:59").read(INTRADAY_SUMMARIES) == []
    [hour] = desk.at("2025-06-16 20:00").read(INTRADAY_SUMMARIES)
    assert (hour.trades, hour.energy_wh, hour.value_cents) == (3, wh(6), cents(6600))
    assert (hour.lowest_cents, hour.highest_cents, hour.last_cents) == (100_000, 120_000, 110_000)
