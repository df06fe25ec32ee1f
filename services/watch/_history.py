"""What a start reads: the compacted topics, and only the recent end of two journals."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date

from schemas.calendar import HOUR, ONE_DAY
from schemas.messages.base import Message, Offset
from services.watch._view import MEMORY, View
from streams.bus import Bus
from streams.catalogue import INPUTS
from streams.catalogue.day_ahead import DAY_AHEAD_PRICES
from streams.catalogue.exchange import TRADES
from streams.catalogue.registry import REGISTER
from streams.catalogue.scheduling import UNIT_SCHEDULES
from streams.catalogue.watch import TOPICS
from streams.codec import UnreadableError, decode
from streams.records import payload_of
from streams.topic import Topic

ANSWERS = INPUTS["gateway"]
SOURCES = (DAY_AHEAD_PRICES, REGISTER, UNIT_SCHEDULES, TRADES, ANSWERS)

_ORDERS_MADE_UP_MS = 24 * HOUR
_FIRST_STEP_BACK = 10_000


def restore(view: View, bus: Bus) -> list[Offset]:
    """Fill an empty view with its sources and with its own past results. Gives where it ended."""
    ends = {topic: bus.ends(topic)[0] for topic in (*SOURCES, *TOPICS.results)}
    prices = list(_read(bus, ends[DAY_AHEAD_PRICES]))
    newest = max((getattr(message, "day", date.min) for _, message in prices), default=None)
    starts: dict[Topic, int] = {}
    if newest:
        view.forget_before(newest - MEMORY)
        calendar = view.rulebook.on(newest).calendar
        first_hour_ms = calendar.at(newest - ONE_DAY) // HOUR * HOUR - _ORDERS_MADE_UP_MS
        view.pulled.first_hour_ms = first_hour_ms
        starts[TRADES] = _before(bus, ends[TRADES], calendar.at(view.oldest - 2 * ONE_DAY))
        starts[ANSWERS] = _before(bus, ends[ANSWERS], first_hour_ms - HOUR)
    for topic, end in ends.items():
        for offset, message in _read(bus, end, starts.get(topic, 0)):
            view.take(topic.name, offset, message)
    return [ends[topic] for topic in SOURCES]


def _before(bus: Bus, end: Offset, instant: int) -> int:
    """An offset from before this market time. Kafka's own timestamps follow another clock."""
    back = _FIRST_STEP_BACK
    while back < end.offset:
        messages = (vars(message) for _, message in _read(bus, end, end.offset - back))
        times = (each.get("traded_ms") or each.get("received_ms") for each in messages)
        if next(filter(None, times), instant) < instant:
            return end.offset - back
        back *= 2
    return 0


def _read(bus: Bus, end: Offset, start: int = 0) -> Iterator[tuple[int, Message]]:
    for record in bus.records([end], [end.but(offset=start)]):
        with suppress(UnreadableError):
            yield record.offset() or 0, decode(payload_of(record))
