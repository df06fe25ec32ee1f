"""The gateway rests only in a steady stream of submissions, and never for long."""

from types import SimpleNamespace

import pytest

from services.gateway import _pace


@pytest.fixture
def rest_after(monkeypatch):
    """Gives the seconds of rest after a round of so many arrivals, which took so long."""
    clock, pace = SimpleNamespace(now=0.0), _pace.Pace()

    def sleep(seconds):
        clock.now += seconds

    monkeypatch.setattr(_pace, "time", SimpleNamespace(monotonic=lambda: clock.now, sleep=sleep))

    def rest_after(arrivals, seconds):
        pace.begin_round(arrivals)
        clock.now = ended = clock.now + seconds
        pace.rest()
        return clock.now - ended

    return rest_after


def test_a_lone_submission_is_followed_by_no_rest_even_in_a_stream(rest_after):
    assert rest_after(5, 0.01) > 0
    assert [rest_after(arrivals, 0.01) for arrivals in (1, 0, 1)] == [0, 0, 0]


def test_the_rest_settles_at_one_and_a_half_times_a_round(rest_after):
    assert [rest_after(3, 0.006) for _ in range(50)][-1] == pytest.approx(0.009, abs=1e-5)


def test_a_broker_that_was_away_for_a_minute_causes_no_long_rest(rest_after):
    assert max(rest_after(3, 60) for _ in range(50)) == pytest.approx(0.02)
