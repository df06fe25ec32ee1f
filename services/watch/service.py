"""Binds the market watch to its sources, on Faust.

A start reads the recent past and its own output, and publishes what differs. So a crash can repeat
a result but never leave a stale one.
"""

import asyncio
import logging
import os
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from confluent_kafka import ConsumerGroupTopicPartitions, KafkaException, TopicPartition

from schemas.messages.base import Message, Offset
from schemas.messages.rule_changes import MarketRulebook
from schemas.rulebooks._versions import rulebook_of
from services.watch._bursts import Bursts
from services.watch._history import SOURCES, restore
from services.watch._view import View
from streams.bus import TIMEOUT_SECONDS
from streams.catalogue.gateway import RULEBOOK
from streams.catalogue.watch import WATCH
from streams.codec import UnreadableError
from streams.context import Context
from streams.faust_app import create_app, publish, run_app
from streams.runner import decode_from

# Each result is worked out afresh, so the trades of a second make one. In a busy market that work
# grows, and the watch waits longer to keep to a twentieth of a core.
_GATHER_SECONDS, _LONGEST_SECONDS = 1, 15
_NICENESS = 10  # It reads every order's answer, and must not take the processor from the next.

log = logging.getLogger(__name__)


class _Watch:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._sources = {context.bus.name(topic): topic for topic in (*SOURCES, RULEBOOK)}
        self._view = View(context.rulebook)
        self._news = asyncio.Event()
        self._bursts = Bursts(context.stop)
        ends = restore(self._view, context.bus)
        self._restored = {end.topic: end.offset for end in ends}
        self.app = create_app(WATCH, context)
        self._skip_to(ends)
        self.app.agent(self.app.topic(*self._sources), name="follow")(self._follow)
        self.app.task(self._publish_changes)

    def _skip_to(self, ends: list[Offset]) -> None:
        """Or Faust would take hours over an old market's journals, only to pass them by.

        Kafka refuses while the last run counts as a member, whose offsets are then recent anyway.
        """
        places = [TopicPartition(end.topic, end.partition, end.offset) for end in ends]
        wanted = [ConsumerGroupTopicPartitions(self.app.conf.id, places)]
        admin = self._context.bus.admin
        with suppress(KafkaException):
            for done in admin.alter_consumer_group_offsets(
                wanted, request_timeout=TIMEOUT_SECONDS
            ).values():
                done.result()

    async def _follow(self, stream: Any) -> None:
        async for event in stream.events():
            record, topic = event.message, self._sources[event.message.topic]
            if record.offset >= self._restored.get(record.topic, 0):
                await self._bursts.give_way(record.topic, record.timestamp)
                try:
                    self._take(topic.name, record.offset, decode_from(topic, record.value or b""))
                except UnreadableError as error:
                    log.error("skipped offset %s of %s: %s", record.offset, topic.name, error)

    def _take(self, topic: str, offset: int, message: Message) -> None:
        if isinstance(message, MarketRulebook) and message.version > 1:
            self._view.rulebook = rulebook_of(message)  # It changes only days that are to come.
        self._view.take(topic, offset, message)
        self._news.set()

    async def _publish_changes(self) -> None:
        self._context.ready()
        while True:
            self._news.clear()
            began = time.process_time()
            try:
                for result in self._view.refresh():
                    self._context.monitor.beat()
                    await publish(self.app, self._context, WATCH, result)
            except (ValueError, LookupError):
                log.exception("some records do not fit together; the others go on")
                self._news.set()
            spent_seconds = time.process_time() - began
            await self._news.wait()
            await asyncio.sleep(min(max(_GATHER_SECONDS, 20 * spent_seconds), _LONGEST_SECONDS))


def serve(context: Context) -> None:
    os.nice(_NICENESS)
    with suppress(OSError):  # Linux may share the processor between sessions, and this is one.
        if os.getsid(0) == os.getpid():
            Path("/proc/self/autogroup").write_text(str(_NICENESS))
    run_app(lambda: _Watch(context).app, context)
