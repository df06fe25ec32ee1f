"""A party's guarantee may limit how much it notifies (ANRE 283/2020, point 642(3))."""

from schemas.messages.base import Message
from schemas.messages.registrations import BalancingGuarantee
from schemas.messages.scheduling import LineKind, Notification
from schemas.units import mw_text
from services.scheduling.state import SchedulingState

_INWARD = (LineKind.PRODUCTION, LineKind.IMPORT, LineKind.TRANSIT)
_OUTWARD = (LineKind.CONSUMPTION, LineKind.EXPORT, LineKind.TRANSIT, LineKind.EXCHANGE)


def take_guarantee(state: SchedulingState, guarantee: BalancingGuarantee) -> list[Message]:
    state.guarantees.put(guarantee)
    return []


def size_kw(notification: Notification, index: int) -> int:
    """The larger of all that the party makes and buys, and all that it uses and sells."""
    values = [(line.kind, line.power_kw[index]) for line in notification.lines]
    inward = sum(abs(kw) for kind, kw in values if kind in _INWARD or kw < 0)
    return max(inward, sum(kw for kind, kw in values if kind in _OUTWARD and kw > 0))


def check_size(state: SchedulingState, new: Notification, earlier: Notification | None) -> None:
    """What was notified before the limit was lowered may stay."""
    guarantee, rules = state.guarantees.get(new.participant), state.rulebook.on(new.day)
    if guarantee is None or (limit_kw := guarantee.size_limit_kw) is None:
        return
    for index in range(rules.calendar.count(new.day)):
        if (kw := size_kw(new, index)) > max(limit_kw, size_kw(earlier, index) if earlier else 0):
            reason = (
                f"the guarantee of {new.participant} allows {mw_text(limit_kw)} MW, "
                f"got {mw_text(kw)} in interval {index + 1}"
            )
            raise rules.scheduling.error("over-guarantee", reason, "lines")
