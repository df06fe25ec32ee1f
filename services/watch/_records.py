"""Messages with their places on the bus, so that an alert can cite them."""

from collections.abc import Iterable
from typing import Generic, NamedTuple, TypeVar

from schemas.messages.base import Message
from schemas.messages.trades import Trade
from schemas.messages.watch import Evidence

M = TypeVar("M", bound=Message, covariant=True)

MAX_EVIDENCE = 1000


class Seen(NamedTuple, Generic[M]):
    topic: str
    offset: int
    message: M


class Match(NamedTuple):
    """The two sides of an intraday trade."""

    sale: Seen[Trade]
    purchase: Seen[Trade]

    @property
    def trade(self) -> Trade:
        """One side's trade, for the terms that both sides share."""
        return self.sale.message

    @property
    def seller(self) -> str:
        return self.sale.message.participant

    @property
    def buyer(self) -> str:
        return self.purchase.message.participant


def evidence_of(records: Iterable[Seen[Message]]) -> tuple[Evidence, ...]:
    cited = list(records)[:MAX_EVIDENCE]
    return tuple(Evidence(topic=e.topic, offset=e.offset, record_key=e.message.key) for e in cited)
