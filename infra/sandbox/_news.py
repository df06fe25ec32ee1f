"""What the companies know of the market's results. It holds only the days that are in play."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import date

from schemas.messages.base import Message, Offset, Tick
from schemas.messages.day_ahead import DayAheadPrices
from schemas.messages.dispatch import Activation, Instruction, InstructionAcknowledged
from schemas.messages.intraday import IntradayStatus
from schemas.messages.payments import PaymentOrder
from schemas.messages.people import Approval, ApprovalStatus
from schemas.messages.trades import ExchangePosition
from streams.bus import Bus
from streams.catalogue.balancing import ACTIVATIONS
from streams.catalogue.day_ahead import DAY_AHEAD_PRICES
from streams.catalogue.exchange import EXCHANGE_POSITIONS
from streams.catalogue.gateway import CLOCK, SIGNATURES
from streams.catalogue.intraday import INTRADAY_STATUS
from streams.catalogue.invoicing import PAYMENTS
from streams.codec import decode
from streams.records import payload_of
from streams.topic import Topic

TOPICS = (DAY_AHEAD_PRICES, EXCHANGE_POSITIONS, ACTIVATIONS, PAYMENTS, INTRADAY_STATUS, SIGNATURES)

Source = Callable[[Iterable[Topic]], Iterable[Message]]
"""Gives the messages that these topics have gained since it last read them."""


def source_on(bus: Bus) -> Source:
    places: dict[str, Offset] = {}

    def read(topics: Iterable[Topic]) -> Iterator[Message]:
        ends = bus.ends(*topics)
        yield from (decode(payload_of(row)) for row in bus.records(ends, list(places.values())))
        places.update({end.topic: end for end in ends})

    return read


class News:
    def __init__(self, source: Source, zone: str, oldest: date) -> None:
        self.prices: dict[date, DayAheadPrices] = {}
        self.positions: defaultdict[date, dict[str, ExchangePosition]] = defaultdict(dict)
        self.activations: defaultdict[date, list[Activation]] = defaultdict(list)
        self.unpaid: dict[str, PaymentOrder] = {}
        self.unacknowledged: dict[str, Instruction] = {}
        self.unapproved: dict[str, Approval] = {}
        self.is_halted = False
        self._source, self._zone, self._oldest = source, zone, oldest

    def market_time(self) -> int:
        """The market's time, or zero if its clock has not moved since the last call."""
        return max((e.at_ms for e in self._source([CLOCK]) if isinstance(e, Tick)), default=0)

    def refresh(self) -> None:
        for message in self._source(TOPICS):
            match message:
                case IntradayStatus():
                    self.is_halted = message.halted
                case PaymentOrder() if message.open_cents:
                    self.unpaid[message.key] = message
                case PaymentOrder():
                    self.unpaid.pop(message.key, None)
                case DayAheadPrices() if message.day >= self._oldest and message.zone == self._zone:
                    self.prices[message.day] = message
                case ExchangePosition() if message.day >= self._oldest:
                    self.positions[message.day][message.key] = message
                case Activation() if message.day >= self._oldest:
                    self.activations[message.day].append(message)
            self._note_what_awaits_a_reply(message)

    def _note_what_awaits_a_reply(self, message: Message) -> None:
        match message:
            case Instruction() if message.day >= self._oldest:
                self.unacknowledged[message.activation_id] = message
            case InstructionAcknowledged():
                self.unacknowledged.pop(message.activation_id, None)
            case Approval(status=ApprovalStatus.PENDING):
                self.unapproved[message.key] = message
            case Approval():
                self.unapproved.pop(message.key, None)

    def forget_before(self, oldest: date) -> None:
        self._oldest = oldest
        self.unacknowledged = {k: e for k, e in self.unacknowledged.items() if e.day >= oldest}
        for by_day in (self.prices, self.positions, self.activations):
            for day in [day for day in by_day if day < oldest]:
                del by_day[day]
