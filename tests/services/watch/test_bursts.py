"""The watch trails a burst of orders by 15 seconds, and nothing else at all."""

import asyncio
from threading import Event
from types import SimpleNamespace

import pytest

from services.watch import _bursts

START = 1_750_000_000


@pytest.fixture
def stop():
    return Event()


@pytest.fixture
def clock():
    return SimpleNamespace(now=START)


@pytest.fixture
def delays(monkeypatch, clock, stop):
    """Gives how late each record is taken, for records written so many seconds after the start."""
    bursts = _bursts.Bursts(stop)

    async def sleep(seconds):
        clock.now += seconds

    monkeypatch.setattr(_bursts, "time", SimpleNamespace(time=lambda: clock.now))
    monkeypatch.setattr(_bursts, "asyncio", SimpleNamespace(sleep=sleep))

    async def take(written, broker_ahead):
        late = []
        for seconds in written:
            clock.now = max(clock.now, START + seconds)
            await bursts.give_way("trades", START + seconds + broker_ahead)
            late.append(round(clock.now - START - seconds))
        return late

    return lambda written, broker_ahead=0: asyncio.run(take(written, broker_ahead))


def stream(seconds, a_second, since=0):
    return [since + number / a_second for number in range(seconds * a_second)]


def test_a_hundred_orders_a_second_are_watched_as_they_come(delays):
    assert set(delays(stream(60, a_second=100))) == {0}


def test_a_long_burst_is_trailed_by_fifteen_seconds_and_no_more(delays):
    assert max(delays(stream(20, a_second=2000))) == 15


def test_it_catches_up_in_the_ordinary_stream_after_a_burst(delays):
    assert delays([*stream(1, a_second=2000), *stream(30, a_second=100, since=1)])[-1] == 0


def test_an_old_burst_in_a_backlog_causes_no_wait(delays, clock):
    clock.now = START + 60
    delays(stream(5, a_second=2000))
    assert clock.now == START + 60


def test_a_broker_whose_clock_is_ahead_causes_no_wait(delays):
    assert set(delays(stream(5, a_second=2000), broker_ahead=3600)) == {0}


def test_it_does_not_keep_a_stop_waiting(delays, stop):
    stop.set()
    assert set(delays(stream(1, a_second=2000))) == {0}
