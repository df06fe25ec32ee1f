"""Binds settlement to the compacted topics, which it reads when a run starts."""

from confluent_kafka import Message as KafkaRecord

from schemas.messages.base import Barrier, Complete, Message
from schemas.messages.settlement import SettleMonth, StartRun
from schemas.messages.settlement_input import ReportSystemDay
from services.settlement.runs import (
    PinnedRun,
    SettlementState,
    release,
    run_month,
    take_barrier,
    take_request,
)
from services.settlement.system import take_figures
from streams.catalogue import compacted_sources
from streams.catalogue.day_ahead import DAY_AHEAD_PRICES
from streams.catalogue.registry import REGISTER
from streams.codec import decode
from streams.records import payload_of
from streams.runner import Context, Runner
from streams.stage import Stage

STAGE = Stage(
    "settlement",
    SettlementState,
    {
        SettleMonth: take_request,
        ReportSystemDay: take_figures,
        Complete: release,
        Barrier: take_barrier,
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
        month = message.month.encode()
        whole = {self.bus.name(REGISTER), self.bus.name(DAY_AHEAD_PRICES)}
        latest = {
            (row.topic(), row.key()): payload_of(row)
            for row in self.bus.records(offsets)
            if row.topic() in whole or (row.key() or b"").startswith(month)
        }
        messages = tuple(map(decode, latest.values()))
        return PinnedRun(**message.model_dump(), offsets=tuple(offsets), messages=messages)


def serve(context: Context) -> None:
    SettlementRunner(STAGE, context).run()
