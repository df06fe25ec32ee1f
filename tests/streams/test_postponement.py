"""Under steady load the outboxes come first, and the other topics lose and repeat nothing."""

from contextlib import contextmanager, suppress
from threading import Thread

import pytest

from schemas.messages.base import Tick
from schemas.messages.intraday import DepthChange, PlaceOrder
from schemas.messages.trades import Trade
from schemas.rulebooks.rulebook import load_rulebook
from services.intraday.service import STAGE
from streams import _postponement
from streams._postponement import Postponement
from streams.catalogue import INPUTS
from streams.catalogue.exchange import TRADES
from streams.catalogue.intraday import DEPTH_CHANGES
from streams.codec import encode, type_of
from streams.context import Monitor
from streams.records import origin_of
from streams.runner import Context, Runner
from streams.state import State
from tests.services.intraday.desk import Desk


@pytest.fixture
def commit(monkeypatch):
    """Says whether a commit that comes so long after the last one answers first."""
    clock, policy, state = [100.0], Postponement(), State(load_rulebook("moldova"))
    monkeypatch.setattr(_postponement.time, "monotonic", lambda: clock[0])

    def commit(inputs, after=0.01, may_wait=True):
        clock[0] += after
        if postpones := policy.applies_to(inputs, 100 * inputs, may_wait=may_wait):
            policy.store(state, [encode(Tick(at_ms=1))])
        else:
            policy.release(state)
        return postpones

    commit(1)  # The first after the start follows a pause.
    return commit


def test_a_caller_who_awaits_each_answer_never_meets_it(commit):
    assert not any(commit(1) for _ in range(500))


def test_it_starts_with_the_tenth_crowded_commit_and_publishes_four_times_a_second(commit):
    assert [commit(2) for _ in range(10)] == [False] * 9 + [True]
    assert [commit(1, after=0.1) for _ in range(7)] == [True, True, False, True, True, True, False]


@pytest.mark.parametrize(
    "breach", [{"inputs": 100}, {"inputs": 1, "after": 0.6}, {"inputs": 1, "may_wait": False}]
)
def test_a_large_batch_a_pause_or_a_tick_ends_it(commit, breach):
    assert [commit(2) for _ in range(10)][-1]
    assert not commit(**breach)
    assert not commit(2)


class Crash(Monitor):
    is_set = False

    def alive(self, market_ms, lag):
        if self.is_set:
            raise ZeroDivisionError


@contextmanager
def intraday(scene, market, *, crashes=False, answer_first=True):
    context = Context(
        market.bus, scene.rulebook, simulated=True, monitor=Crash(), answer_first=answer_first
    )

    def run():
        with suppress(ZeroDivisionError):
            Runner(STAGE, context).run()

    thread = Thread(target=run)
    thread.start()
    try:
        yield
    finally:
        if crashes:
            context.monitor.is_set = True
        else:
            context.stop.set()
        thread.join()


def trade_at(scene, price):
    scene.accept(PlaceOrder, "A", **Desk.terms(f"sell-{price}", "sell", price, 1))
    scene.accept(PlaceOrder, "B", **Desk.terms(f"buy-{price}", "buy", price, 1))


def test_what_waits_is_published_once_after_a_crash_a_tick_or_a_clean_stop(on_bus, monkeypatch):
    monkeypatch.setattr(_postponement, "_CROWDED_COMMITS", 0)
    monkeypatch.setattr(_postponement, "LONGEST_WAIT_SECONDS", 600)
    scene, market = on_bus()
    scene.at("2025-06-16 20:00")

    def published():
        return [each.price_cents // 100 for each in scene.read(TRADES) if each.side == "sell"]

    with intraday(scene, market, crashes=True):
        scene.join("A", "B")
        trade_at(scene, 900)
        trade_at(scene, 901)
    assert [each.price_cents for each in scene.mail("A", Trade)] == [900_00, 901_00]
    assert 901 not in published()

    with intraday(scene, market):
        scene.market.wait_for(TRADES, Trade, lambda found: len(found) == 4)
        trade_at(scene, 902)
        assert published() == [900, 901]
        scene.at("2025-06-16 20:01")
        scene.market.wait_for(TRADES, Trade, lambda found: len(found) == 6)
        trade_at(scene, 903)
        assert published() == [900, 901, 902]

    assert published() == [900, 901, 902, 903]
    assert len(scene.mail("A", Trade)) == 4
    assert [each.sequence for each in scene.read(DEPTH_CHANGES, DepthChange)] == list(range(1, 9))
    # Invoicing drops a record whose number does not rise.
    records = market.bus.records(market.bus.ends(INPUTS["invoicing"]))
    trades = [record for record in records if type_of(record.value()) is Trade]
    numbers = [int(origin_of(record).removeprefix(b"intraday.0/")) for record in trades]
    assert len(numbers) == 8
    assert numbers == sorted(set(numbers))


def test_the_setting_keeps_an_orders_results_with_its_answer(on_bus, monkeypatch):
    monkeypatch.setattr(_postponement, "_CROWDED_COMMITS", 0)
    monkeypatch.setattr(_postponement, "LONGEST_WAIT_SECONDS", 600)
    scene, market = on_bus()
    scene.at("2025-06-16 20:00")
    with intraday(scene, market, answer_first=False):
        scene.join("A", "B")
        for price in (900, 901):
            trade_at(scene, price)
        assert len(scene.read(TRADES)) == 4
