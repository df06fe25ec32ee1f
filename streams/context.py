"""What a service is given when it starts."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from threading import Event

from schemas.messages.base import Message
from schemas.rulebooks.rulebook import Rulebook
from streams.bus import Bus


class Monitor:
    """Hears how a service is doing. This one does nothing about it."""

    def committed(self, messages: Sequence[Message], delay_seconds: float | None) -> None:
        """Note that these messages are on the bus, and how long their oldest input waited."""

    def alive(self, market_ms: int, lag: int) -> None:
        """About once a second: the service's market time, and the records still to be read."""

    def beat(self) -> None:
        """Show that the service is not stuck: it has done some work, or waits for the broker."""

    def troubled(self, parked: int, clock_held: bool) -> None:
        """About once a second: what waits for the market operator."""


@dataclass(frozen=True)
class Context:
    """A service calls `ready` once it is working, and returns on `stop`.

    Copies of a stage with several partitions share them if their `worker` numbers differ.
    Without `answer_first`, an answer is never committed before the other results of its submission.
    """

    bus: Bus
    rulebook: Rulebook
    simulated: bool = False
    stop: Event = field(default_factory=Event)
    ready: Callable[[], None] = lambda: None
    worker: int = 1
    monitor: Monitor = field(default_factory=Monitor)
    answer_first: bool = True
