"""Ticks wait for the inboxes, and a jump of the machine's clock holds market time."""

import pytest

from schemas.calendar import HOUR, MINUTE
from schemas.messages.base import SetClock, Tick
from schemas.messages.gateway import Allowance, RestoredInbox
from schemas.messages.terms import MARKET_OPERATOR
from services.gateway import _timekeeper
from services.gateway._clock import Reading
from services.gateway._timekeeper import RealTime, SimulatedTime
from services.gateway.admission import Arrival, GatewayState
from services.gateway.service import STAGE
from streams.codec import encode
from tests.scene import rules
from tests.services.gateway.inboxes import sender

NOON, DAY = 1_750_068_000_000, 24 * HOUR


class Machine:
    """A gateway whose last tick was a minute before noon."""

    def __init__(self, monkeypatch):
        self.wall_ms, self.steady_ms, self.senders = NOON, 0, []
        monkeypatch.setattr(
            _timekeeper, "read_clock", lambda: Reading(self.wall_ms, self.steady_ms)
        )
        monkeypatch.setattr("time.monotonic", lambda: self.steady_ms / 1000)
        self.state = GatewayState(rules())
        self.state.clock.put(Tick(at_ms=NOON - MINUTE))
        self.restart()

    def restart(self):
        self.clock = RealTime(self.state, self.senders)
        return self

    def run(self, seconds=2, jump_ms=0):
        self.wall_ms += jump_ms
        for _ in range(seconds):
            for news in self.clock.before_round():
                STAGE.step(self.state, news)
            self.wall_ms, self.steady_ms = self.wall_ms + 1000, self.steady_ms + 1000
        return self.state.now

    def confirm(self, to_ms, who=MARKET_OPERATOR):
        request = SetClock(submission_id=f"{to_ms}", to_ms=to_ms)
        arrival = Arrival(sender=who, submission=request, wall_ms=NOON, machine_ms=self.wall_ms)
        return STAGE.step(self.state, arrival)[-1].code


@pytest.fixture
def machine(monkeypatch):
    return Machine(monkeypatch)


def test_a_tick_waits_until_every_inbox_is_read_up_to_it(machine):
    machine.senders += [waiting := sender("A", NOON - 1, NOON + 1), sender("B")]
    assert machine.run(60) == NOON - MINUTE
    waiting.inbox.pop()
    assert machine.run(1) == NOON


def test_a_tick_waits_for_an_inbox_whose_broker_has_not_answered_since(machine):
    machine.senders.append(silent := sender("A"))
    silent.inbox.asked_at = -1
    assert machine.run(60) == NOON - MINUTE


def test_a_tick_waits_three_seconds_for_a_sender_that_is_over_its_limit(machine):
    machine.senders.append(sender("NOISY", NOON - 1))
    machine.state.allowances["NOISY"] = Allowance(at_ms=NOON, exceeded=True)
    assert machine.run(3) == NOON - MINUTE
    assert machine.run(2) == NOON


@pytest.mark.parametrize("jump_ms", [11 * MINUTE, 365 * DAY, -11 * MINUTE])
def test_a_jump_while_running_holds_market_time_until_the_clock_comes_back(machine, jump_ms):
    machine.run()
    assert (machine.run(120, jump_ms), machine.state.hold.market_ms) == (NOON, NOON)
    assert (machine.run(2, -jump_ms), machine.state.hold) == (NOON + 122_000, None)


def test_a_jump_of_ten_minutes_is_followed(machine):
    machine.run()
    assert machine.run(2, 10 * MINUTE) == NOON + 10 * MINUTE + 2000


@pytest.mark.parametrize(("away_ms", "is_held"), [(7 * DAY - MINUTE, False), (7 * DAY, True)])
def test_a_start_may_come_a_week_after_the_last_tick(machine, away_ms, is_held):
    now = machine.run(2, away_ms)
    assert (now, bool(machine.state.hold)) == (
        NOON - MINUTE if is_held else NOON + away_ms,
        is_held,
    )


def test_a_restart_does_not_make_a_jump_right(machine):
    machine.run()
    machine.run(1, 2 * DAY)
    assert (machine.restart().run(), bool(machine.state.hold)) == (NOON, True)
    machine.restart().run(2, -2 * DAY)
    assert machine.state.hold is None


def test_the_operator_confirms_a_jump_by_stating_the_machines_time(machine):
    assert machine.confirm(NOON) == "real-clock"
    machine.run(1, 9 * DAY)
    assert machine.confirm(NOON + 9 * DAY, "A") == "not-authorised"
    assert machine.confirm(NOON + 1) == "clock-jump"
    assert (machine.confirm(NOON + 9 * DAY), machine.state.hold) == ("", None)


def test_what_the_broker_stamped_with_a_wrong_clock_waits_and_is_not_stamped_so(machine):
    machine.run()
    before, during = sender("A", NOON + 1000), sender("B", NOON + 365 * DAY)
    machine.run(1, 365 * DAY)
    assert [machine.clock.may_go(s, s.inbox.head) for s in (before, during)] == [True, False]
    machine.run(1, -365 * DAY)
    assert machine.clock.may_go(during, during.inbox.head)
    assert machine.clock.arrival_ms(during, during.inbox.head) == NOON + 3000


def test_a_restored_record_keeps_the_time_at_which_it_was_first_taken(machine):
    machine.run()
    machine.state.restored["A"] = RestoredInbox(first_offset=0, appended_ms=(NOON - 5,))
    restored = sender("A", NOON + 1, NOON + 1)
    times = [machine.clock.arrival_ms(restored, restored.inbox.pop()) for _ in range(2)]
    assert times == [NOON - 5, NOON + 1]


def test_a_simulated_clock_is_set_between_what_came_before_and_what_came_after():
    request = encode(SetClock(submission_id="x", to_ms=NOON))
    senders = [sender(MARKET_OPERATOR, 20, value=request), trader := sender("A", 10, 30)]
    clock = SimulatedTime(GatewayState(rules()), senders)

    def who_may_go():
        clock.before_round()
        return [s.code for s in senders if clock.may_go(s, s.inbox.head)]

    assert who_may_go() == ["A"]
    trader.inbox.pop()
    assert who_may_go() == [MARKET_OPERATOR]
