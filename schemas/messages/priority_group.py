"""The central supplier's balancing group (ANRE 283/2020, points 624 and 625)."""

from datetime import date

from schemas.messages.base import Message, Submission
from schemas.messages.terms import Code, Day, Instant


class FormPriorityGroup(Submission):
    """From a day on, the central supplier answers for every owner of a priority unit.

    The transmission operator sends it once. Units that are registered later join by themselves.
    """

    central_supplier: Code
    valid_from: Day


class PriorityImbalance(Message):
    """The planned production of the central supplier's group, less what it has sold."""

    is_running_total = True

    day: date
    imbalance_wh: tuple[int, ...]

    @property
    def key(self) -> str:
        return str(self.day)


class MeetPriorityImbalance(Submission):
    """The transmission operator orders RR against the priority units' planned imbalance.

    What was ordered against it before counts, so a repeat orders only what is still open.
    """

    start_ms: Instant
    end_ms: Instant


class PriorityCompensation(Message):
    """The net upward power that has been ordered against one interval's planned imbalance."""

    day: date
    interval: int
    power_kw: int

    @property
    def key(self) -> str:
        return f"{self.day}/{self.interval}"
