"""The limit on each sender's rate: a leaky bucket, measured by the broker's append times."""

from typing import NamedTuple

from schemas.messages.base import Answer
from schemas.messages.batches import DayOfReadings
from schemas.messages.gateway import TOO_FAST, Allowance
from schemas.messages.metering import MeterReadings
from schemas.messages.terms import MARKET_OPERATOR
from services.gateway._state import GatewayState

BURST, A_SECOND = 10_000, 200
BURST_BYTES, BYTES_A_SECOND = 200_000_000, 200_000
# A grid operator reports every point at once, so its readings count for less.
READINGS = (MeterReadings, DayOfReadings)
READINGS_TO_ONE = 50
SINGLE_REFUSALS = 500_000  # At once, and then as many a second as the limit lets through.

_REFUSAL = Answer(
    submission_id="",
    sender="",
    received_ms=0,
    accepted=False,
    code=TOO_FAST,
    reason=f"over the limit of {BURST:,} submissions or {BURST_BYTES // 10**6} MB at once, "
    f"then {A_SECOND} or {BYTES_A_SECOND // 1000} kB a second; send it again later",
)
_US = 1_000_000


class Load(NamedTuple):
    """A record as the limit sees it. `is_overtaken` if a later tick has been written."""

    appended_ms: int
    size: int
    is_bulk: bool = False
    is_overtaken: bool = False


def spend(state: GatewayState, sender: str, load: Load) -> bool:
    """Whether a record is within its sender's limit. One that is not uses none of it."""
    if sender == MARKET_OPERATOR:
        return True
    used = state.allowances.get(sender) or Allowance(at_ms=load.appended_ms)
    earned_us = max(0, load.appended_ms - used.at_ms) * 1000
    share = READINGS_TO_ONE if load.is_bulk else 1
    count_us = max(0, used.count_us - earned_us) + _US // A_SECOND // share
    size_us = max(0, used.size_us - earned_us) + load.size * _US // BYTES_A_SECOND // share
    fits = count_us <= BURST * _US // A_SECOND and size_us <= BURST_BYTES * _US // BYTES_A_SECOND
    # The clock does not wait for a flood, and what it has left behind must not pass for late.
    if fits and not (used.exceeded and load.is_overtaken):
        state.allowances[sender] = used.but(
            at_ms=load.appended_ms, count_us=count_us, size_us=size_us, exceeded=False
        )
        return True
    if not used.exceeded:
        state.allowances[sender] = used.but(exceeded=True)
    return False


class Refusals:
    """A sender's refusals. Past so many they share an answer, or a flood would fill the disk."""

    def __init__(self, sender: str) -> None:
        self._sender = sender
        self._single_left, self._counted_at_ms = float(SINGLE_REFUSALS), 0
        self._shared: list[int] = []

    def may_answer_singly(self, appended_ms: int) -> bool:
        earned = max(0, appended_ms - self._counted_at_ms) * A_SECOND / 1000
        self._single_left = min(self._single_left + earned, SINGLE_REFUSALS)
        self._counted_at_ms = appended_ms
        if self._single_left < 1:
            return False
        self._single_left -= 1
        return True

    def share(self, offset: int) -> None:
        self._shared.append(offset)

    def shared_answers(self, received_ms: int) -> list[Answer]:
        """One for all since the last call, if there were any."""
        offsets, self._shared = self._shared, []
        if not offsets:
            return []
        which = f"{len(offsets):,} records at offsets {offsets[0]} to {offsets[-1]}"
        return [refusal(self._sender, "", received_ms).but(reason=f"{which} are {_REFUSAL.reason}")]


def is_over_limit(state: GatewayState, sender: str) -> bool:
    """Whether its last record was."""
    used = state.allowances.get(sender)
    return used is not None and used.exceeded


def refusal(sender: str, submission_id: str, received_ms: int) -> Answer:
    return _REFUSAL.but(sender=sender, submission_id=submission_id, received_ms=received_ms)
