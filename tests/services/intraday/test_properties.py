"""What holds after any run of orders, judged from the published messages alone."""

from collections import Counter
from random import Random

import pytest

from schemas.messages.intraday import (
    CancelOrder,
    ChangeOrder,
    Order,
    PlaceOrder,
    ResumeOrder,
    SelfTrade,
    SuspendOrder,
)
from schemas.messages.standing import GuaranteeStatus
from streams.catalogue.exchange import TRADES
from streams.catalogue.intraday import DEPTH_CHANGES, DEPTH_SNAPSHOTS
from streams.client import latest
from tests.scene import DAY, cents, rules
from tests.services.intraday.desk import Desk

TRADERS = ("X", "Y", "Z")
GUARANTEE = cents(40)


@pytest.fixture(scope="module", params=range(5))
def played(request):
    """The desk after seeded actions, and each order's power left by the test's own count."""
    random = Random(request.param)
    desk = Desk(rules("romania", invoicing={"tax_rate": 0, "tariff": 0})).join(
        *TRADERS, guarantee=GUARANTEE
    )
    left, seen = Counter(), 0
    for number in range(400):
        kind = random.choice(
            [PlaceOrder] * 4 + [ChangeOrder] * 2 + [CancelOrder, SuspendOrder, ResumeOrder]
        )
        order = number if kind is PlaceOrder else random.randint(max(0, number - 15), number)
        fields = {"order_id": str(order)}
        if kind in (PlaceOrder, ChangeOrder):
            fields |= {
                "price_cents": random.randint(-3, 6) * 101,
                "power_kw": random.randint(1, 9000),
            }
        if kind is PlaceOrder:
            fields |= {
                "day": DAY,
                "interval": 9,
                "length": random.choice([1, 4]),
                "side": random.choice(["buy", "sell"]),
            }
            fields["execution"] = random.choice(
                ["rest"] * 6 + ["immediate_or_cancel", "fill_or_kill"]
            )
            fields["self_trade"] = random.choice([*SelfTrade, "allow", "allow"])
            if fields["execution"] == "rest" and random.random() < 0.3:
                fields["peak_kw"] = random.randint(100, 2000)
        if desk.submit(kind, TRADERS[order % 3], **fields).accepted and "power_kw" in fields:
            left[str(order)] = fields["power_kw"]
        trades = desk.read(TRADES)
        for trade in trades[seen:]:
            left[trade.order_id] -= trade.power_kw
            assert left[trade.order_id] >= 0, "an order traded beyond its quantity"
        seen = len(trades)
        if number == 200:
            desk.at("2025-06-16 19:01")
        if number % 50 == 0:
            desk.market.states["intraday"].reindex()  # As after a restart.
    return desk, left


def open_orders(desk):
    orders = latest(order for trader in TRADERS for order in desk.mail(trader, Order))
    return [order for order in orders if order.status == "open"]


def apply(book, message):
    for level in message.levels:
        book[message.length, level.side, level.price_cents] = level.power_kw


def test_no_order_trades_beyond_its_quantity(played):
    desk, left = played
    assert len(desk.read(TRADES)) > 50
    assert all(order.open_kw == left[order.order_id] for order in open_orders(desk))


def test_a_book_never_stays_crossed(played):
    book = Counter()
    for change in played[0].read(DEPTH_CHANGES):
        apply(book, change)
        bids, asks = (
            [p for n, s, p in +book if (n, s) == (change.length, side)] for side in ("buy", "sell")
        )
        assert not (bids and asks) or max(bids) < min(asks)


def test_no_guarantee_is_overdrawn(played):
    desk, least_free = played[0], []
    for trader in TRADERS:
        statuses = [s for s in desk.mail(trader, GuaranteeStatus) if s.market == "intraday"]
        least_free.append(min(status.free_cents for status in statuses))
        trades = [trade for trade in desk.read(TRADES) if trade.participant == trader]
        exact = [-t.side.sign * t.price_cents * t.power_kw * t.minutes / 60_000 for t in trades]
        assert statuses[-1].used_cents == pytest.approx(
            sum(max(0, c) for c in exact), abs=len(trades) / 2
        )
        reserved = [
            order.reserved_cents for order in open_orders(desk) if order.participant == trader
        ]
        assert statuses[-1].reserved_cents == sum(reserved)
    assert 0 <= min(least_free) < GUARANTEE // 4


def test_a_late_subscriber_catches_up_from_a_snapshot(played):
    desk, book, since = played[0], Counter(), Counter()
    for snapshot in desk.latest(DEPTH_SNAPSHOTS):
        apply(book, snapshot)
        since[snapshot.length] = snapshot.sequence
    for change in desk.read(DEPTH_CHANGES):
        if change.sequence > since[change.length]:
            since[change.length] += 1
            assert change.sequence == since[change.length]
            apply(book, change)
    resting = Counter()
    for order in open_orders(desk):
        resting[order.length, order.side, order.price_cents] += order.open_kw - order.hidden_kw
    assert +book == resting
