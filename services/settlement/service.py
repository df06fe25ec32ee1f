"""Binds settlement to the compacted topics, which it reads when a run starts."""

from confluent_kafka import Message as KafkaRecord

from schemas.messages.base import Complete, Message
from schemas.messages.settlement import SettleMonth, StartRun
from services.settlement.runs import (
    PinnedRun,
    SettlementState,
    release,
    run_month,
    take_request,
)
from streams.bus import payload_of
from streams.catalogue import compacted_sources
from streams.catalogue.registry import REGISTER
from streams.codec import decode
from streams.runner import Context, Runner
from streams.stage import Stage

STAGE = Stage(
    "settlement",
    SettlementState,
    {SettleMonth: take_request, Complete: release, PinnedRun: run_month},
    answered_later=(SettleMonth,),
)

SOURCES = compacted_sources(STAGE.name)


class SettlementRunner(Runner[SettlementState]):
    def read(self, record: KafkaRecord) -> Message:
        message = super().read(record)
        if not isinstance(message, StartRun):
            return message
        offsets = self.bus.ends(*SOURCES)
        month, register = message.month.encode(), self.bus.name(REGISTER)
        latest = {
            (row.topic(), row.key()): payload_of(row)
            for row in self.bus.records(offsets)
            if row.topic() == register or (row.key() or b"").startswith(month)
        }
        messages = tuple(map(decode, latest.values()))
        return PinnedRun(**message.model_dump(), offsets=tuple(offsets), messages=messages)


def serve(context: Context) -> None:
    SettlementRunner(STAGE, context).run()
