"""Binds settlement to the compacted topics, which it reads when a run starts."""

import re

from confluent_kafka import Message as KafkaRecord

from schemas.calendar import month_of
from schemas.messages.base import Barrier, Complete, Message
from schemas.messages.parking import ParkedMessage
from schemas.messages.settlement import SettleMonth, StartRun
from schemas.messages.settlement_input import ReportSystemDay
from schemas.rulebooks._settlement_days import trading_days_of
from schemas.rulebooks.rulebook import Rulebook
from services.settlement.runs import (
    PinnedRun,
    SettlementState,
    release,
    run_month,
    take_barrier,
    take_parked,
    take_request,
)
from services.settlement.system import take_figures
from streams.catalogue import compacted_sources
from streams.catalogue.day_ahead import DAY_AHEAD_PRICES
from streams.catalogue.registry import REGISTER
from streams.codec import UnreadableError
from streams.records import payload_of
from streams.runner import Context, Runner, decode_from
from streams.stage import Stage
from streams.topic import Topic

STAGE = Stage(
    "settlement",
    SettlementState,
    {
        SettleMonth: take_request,
        ReportSystemDay: take_figures,
        Complete: release,
        Barrier: take_barrier,
        ParkedMessage: take_parked,
        PinnedRun: run_month,
    },
    answered_later=(SettleMonth,),
)

SOURCES = compacted_sources(STAGE.name)


class SettlementRunner(Runner[SettlementState]):
    def read(self, record: KafkaRecord) -> Message:
        message = super().read(record)
        if not isinstance(message, StartRun):
            return message
        offsets = self.bus.ends(*SOURCES)
        sources = {self.bus.name(topic): topic for topic in SOURCES}
        [state] = self.states.values()
        wanted, whole = _key_prefixes(message.month, state.rulebook), (REGISTER, DAY_AHEAD_PRICES)
        latest: dict[tuple[Topic, bytes], tuple[int | None, bytes]] = {}
        for row in self.bus.records(offsets):
            topic, key = sources[row.topic() or ""], row.key() or b""
            if topic in whole or key.startswith(wanted):
                latest[topic, key] = row.offset(), payload_of(row)
            self.context.monitor.beat()
        messages, unreadable = [], []
        for (topic, key), (offset, payload) in latest.items():
            try:
                messages.append(decode_from(topic, payload))
            except UnreadableError as error:
                if not _is_of_another_month(key, wanted):
                    name = key[:100].decode(errors="replace")
                    unreadable.append(f"{topic.name}, key {name!r}, offset {offset}: {error}")
        return PinnedRun(
            **message.model_dump(),
            offsets=tuple(offsets),
            messages=tuple(messages),
            unreadable=tuple(unreadable),
        )


def _key_prefixes(month: str, rulebook: Rulebook) -> tuple[bytes, ...]:
    """Keys begin with a day, or with a month and a slash. A run may need the day before too."""
    first = trading_days_of(month, rulebook)[0]
    return month.encode(), str(first).encode(), f"{month_of(first)}/".encode()


def _is_of_another_month(key: bytes, wanted: tuple[bytes, ...]) -> bool:
    return bool(re.match(rb"\d{4}-\d\d", key)) and not key.startswith(wanted)


def serve(context: Context) -> None:
    SettlementRunner(STAGE, context).run()
