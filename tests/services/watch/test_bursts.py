"""The watch waits once for a burst of orders, and never for an ordinary stream."""

import asyncio
from threading import Event
from types import SimpleNamespace

import pytest

from services.watch import _bursts


@pytest.fixture
def stop():
    return Event()


@pytest.fixture
def waited(monkeypatch, stop):
    """Gives the seconds of waiting while so many records come at this rate."""
    clock, bursts = SimpleNamespace(now=0.0), _bursts.Bursts(stop)

    async def sleep(seconds):
        clock.now += seconds

    monkeypatch.setattr(_bursts, "time", SimpleNamespace(monotonic=lambda: clock.now))
    monkeypatch.setattr(_bursts, "asyncio", SimpleNamespace(sleep=sleep))

    async def take(count, a_second):
        began = clock.now
        for _ in range(count):
            clock.now += 1 / a_second
            await bursts.give_way()
        return round(clock.now - began - count / a_second)

    return lambda count, a_second: asyncio.run(take(count, a_second))


def test_a_hundred_orders_a_second_are_watched_as_they_come(waited):
    assert waited(10_000, a_second=200) == 0


def test_a_burst_holds_it_up_for_fifteen_seconds_however_long_it_is(waited):
    assert waited(50_000, a_second=5000) == 15


def test_it_gives_way_again_once_it_has_caught_up(waited):
    assert [waited(1000, a_second) for a_second in (5000, 10, 5000)] == [15, 0, 15]


def test_it_does_not_keep_a_stop_waiting(waited, stop):
    stop.set()
    assert waited(1000, a_second=5000) == 0
