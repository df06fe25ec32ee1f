"""What the gateway knows of the clock and of its senders."""

from schemas.messages.base import Message

TOO_FAST = "too-fast"  # The code of what exceeds the rate limit.


class ClockHold(Message):
    """Whether market time stands still at `market_ms` because the machine's clock has jumped."""

    held: bool
    market_ms: int
    machine_ms: int
    reason: str = ""

    @property
    def key(self) -> str:
        return "clock"


class Allowance(Message):
    """What a sender has used of its rate limit, as the microseconds needed to earn it back."""

    at_ms: int
    count_us: int = 0
    size_us: int = 0
    exceeded: bool = False


class RestoredInbox(Message):
    """When the broker first took the records that were still unread in a backup."""

    first_offset: int
    appended_ms: tuple[int, ...]

    def time_of(self, offset: int) -> int | None:
        index = offset - self.first_offset
        return self.appended_ms[index] if 0 <= index < len(self.appended_ms) else None
