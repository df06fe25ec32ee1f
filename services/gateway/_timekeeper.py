"""When the clock may move: only after every inbox has been read up to the new time."""

import logging
import time
from collections.abc import Collection, Iterator

from schemas.calendar import MINUTE
from schemas.messages.base import Message, SetClock
from schemas.messages.gateway import ClockHold
from schemas.messages.terms import MARKET_OPERATOR
from services.gateway._arrivals import kind_of
from services.gateway._clock import ClockWatch, hold_at, read_clock
from services.gateway._rate import is_over_limit
from services.gateway._rounds import Cut, Sender, appended_ms
from services.gateway._state import GatewayState
from services.gateway.admission import WallTime
from streams._batches import InboxRecord

# The broker stamps a record before it has synced it, and only then lets it be read.
_SYNC_SECONDS = 0.5
# A sender can write faster than it can be refused, so the clock waits for that only so long.
_FLOOD_PATIENCE_SECONDS = 3

log = logging.getLogger(__name__)


class _Timekeeper:
    """Decides when market time may move on.

    `cut` is the instant that the clock is waiting to pass.
    """

    def __init__(self, state: GatewayState, senders: Collection[Sender]) -> None:
        self.cut: Cut | None = None
        self._state = state
        self._senders = senders

    def _is_reached(self, cut: Cut) -> bool:
        behind = [sender for sender in self._senders if not cut.is_reached(sender.inbox)]
        if time.monotonic() - cut.since < _FLOOD_PATIENCE_SECONDS:
            return not behind
        return all(is_over_limit(self._state, sender.code) for sender in behind)

    def _first_appended_ms(self, sender: Sender, record: InboxRecord) -> int:
        """A restore appends the records anew, and must not make them late."""
        restored = self._state.restored.get(sender.code)
        return (restored and restored.time_of(record.offset() or 0)) or appended_ms(record)


class RealTime(_Timekeeper):
    """Every gate falls on a whole minute, so one tick a minute closes each on time."""

    def __init__(self, state: GatewayState, senders: Collection[Sender]) -> None:
        super().__init__(state, senders)
        self._watch = ClockWatch()
        self._reading = self._first_reading = read_clock()
        self._plausible = range(0)

    @property
    def machine_ms(self) -> int:
        return self._reading.wall_ms

    @property
    def has_begun(self) -> bool:
        is_current = self._state.now // MINUTE >= self._first_reading.wall_ms // MINUTE
        return is_current or self._state.hold is not None

    def before_round(self) -> Iterator[Message]:
        """What the gateway's stage must hear before any more submissions."""
        state, reading = self._state, read_clock()
        self._reading = reading
        self._plausible = self._watch.plausible(reading, state.now, state.hold)
        if reading.wall_ms not in self._plausible:
            if state.hold is None:
                hold = hold_at(state.now, reading.wall_ms)
                log.error("%s", hold.reason)
                yield hold
            return
        self.believe()
        if state.hold:
            reason = "the machine's clock has come back"
            log.warning("%s", reason)
            yield ClockHold(
                held=False, market_ms=state.now, machine_ms=self.machine_ms, reason=reason
            )
        if self.cut is None and reading.wall_ms // MINUTE > state.now // MINUTE:
            self.cut = Cut(reading.wall_ms, time.monotonic() + _SYNC_SECONDS)
        if self.cut and time.monotonic() >= self.cut.since and self._is_reached(self.cut):
            yield WallTime(at_ms=self.cut.at_ms)
            self.cut = None

    def believe(self) -> None:
        """Accept the last reading of the machine's clock as right."""
        self._first_reading = min(self._first_reading, self._reading)
        self._watch.believe(self._reading)
        self._plausible = self._watch.plausible(self._reading, self._state.now, None)

    def may_go(self, sender: Sender, record: InboxRecord) -> bool:
        """Whether a record may be passed on now.

        While time is held, nobody can say whether a record stamped after the jump is late.
        """
        if self._state.hold is None or sender.code == MARKET_OPERATOR:
            return True
        return self._first_appended_ms(sender, record) < self._plausible.stop

    def arrival_ms(self, sender: Sender, record: InboxRecord) -> int:
        """The broker's time, unless its clock was wrong."""
        if (time_ms := self._first_appended_ms(sender, record)) < self._plausible.stop:
            return time_ms
        return self._state.now if self._state.hold else self.machine_ms


class SimulatedTime(_Timekeeper):
    """A clock that only the market operator moves.

    The operator's `SetClock` takes its turn among all inboxes by its append time.
    """

    has_begun = True

    def __init__(self, state: GatewayState, senders: Collection[Sender]) -> None:
        super().__init__(state, senders)
        self._operator = next(sender for sender in senders if sender.code == MARKET_OPERATOR)
        self._request: InboxRecord | None = None
        self._is_due = False

    def before_round(self) -> Iterator[Message]:
        head = self._operator.inbox.head
        if head is None or kind_of(head) is not SetClock:
            self.cut = self._request = None
        elif head is not self._request:
            self.cut, self._request = Cut(appended_ms(head), time.monotonic()), head
            self.cut.leave_out(self._operator.inbox)
        self._is_due = self.cut is not None and self._is_reached(self.cut)
        return iter(())

    def may_go(self, sender: Sender, record: InboxRecord) -> bool:
        if sender is self._operator:
            if self.cut is None:
                return kind_of(record) is not SetClock
            return self._is_due and record is self._request
        return self.cut is None or appended_ms(record) <= self.cut.at_ms

    def arrival_ms(self, sender: Sender, record: InboxRecord) -> int:
        """When a record arrived, as the rate limit counts it."""
        return self._first_appended_ms(sender, record)
