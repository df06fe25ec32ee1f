"""Binds the running estimates to the compacted topics, on Faust.

Those topics are the estimator's changelog. A start reads them and its own past output, and
publishes what differs, so a crash can repeat an estimate but never leave a stale one.
"""

import asyncio
import logging
from contextlib import suppress
from itertools import chain
from typing import Any

import faust

from schemas.messages.base import DeadLetter, Message
from schemas.messages.rule_changes import MarketRulebook
from schemas.rulebooks._versions import rulebook_of
from services.estimator.view import View
from streams.catalogue import compacted_sources
from streams.catalogue.day_ahead import DAY_AHEAD_PRICES
from streams.catalogue.estimator import ESTIMATOR, PARTY_ESTIMATES, SYSTEM_ESTIMATES
from streams.catalogue.gateway import RULEBOOK
from streams.codec import UnreadableError, decode
from streams.faust_app import create_app, publish, run_app
from streams.runner import Context, decode_from
from streams.topic import KEPT_BYTES

# Messages that come together, such as a day's readings, make one new estimate and not many.
GATHER_SECONDS = 0.25

log = logging.getLogger(__name__)


class Estimator:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._sources = {context.bus.name(topic): topic for topic in compacted_sources(ESTIMATOR)}
        self._rulebook = context.rulebook
        self._view = View(self._rulebook)
        self._news = asyncio.Event()
        self._restored = self._restore()
        self.app = create_app(ESTIMATOR, context)
        self.app.agent(self.app.topic(*self._sources), name="follow")(self._follow)
        rule_changes = self.app.topic(context.bus.name(RULEBOOK))
        self.app.agent(rule_changes, name="follow-rulebook")(self._follow_rulebook)
        self.app.task(self._publish_changes)

    def _restore(self) -> dict[str, int]:
        bus = self._context.bus
        ends = bus.ends(*self._sources.values(), PARTY_ESTIMATES, SYSTEM_ESTIMATES)
        # The prices come first, as they say which days are too old to be worth decoding.
        prices = [end for end in ends if end.topic == bus.name(DAY_AHEAD_PRICES)]
        for record in chain(bus.records(prices), bus.records(set(ends) - set(prices))):
            if (key := record.key()) and key < str(self._view.oldest).encode():
                continue
            try:
                self._view.take(decode(record.value() or b""))
            except UnreadableError:
                continue  # The agent sets it aside when it gets there.
        return {end.topic: end.offset for end in ends}

    async def _follow(self, stream: Any) -> None:
        async for event in stream.events():
            record = event.message
            try:
                message = decode_from(self._sources[record.topic], record.value or b"")
            except UnreadableError as error:
                await self._publish(
                    DeadLetter(
                        stage=ESTIMATOR,
                        topic=record.topic,
                        partition=record.partition,
                        offset=record.offset,
                        reason=str(error),
                        payload=(record.value or b"")[:KEPT_BYTES],
                    )
                )
                continue
            if record.offset >= self._restored[record.topic]:
                self._view.take(message)
                self._news.set()

    async def _follow_rulebook(self, stream: Any) -> None:
        """Work everything out afresh whenever the rulebook has a new version."""
        async for event in stream.events():
            with suppress(UnreadableError):
                stored = decode_from(RULEBOOK, event.message.value or b"")
                assert isinstance(stored, MarketRulebook)
                if stored.version > 1 and rulebook_of(stored) is not self._rulebook:
                    self._rulebook = rulebook_of(stored)
                    self._view = View(self._rulebook)
                    self._restored = self._restore()
                    self._news.set()

    async def _publish_changes(self) -> None:
        self._context.ready()
        while True:
            self._news.clear()
            while self._view.stale:
                await self._publish_day()
            await self._news.wait()
            await asyncio.sleep(GATHER_SECONDS)

    async def _publish_day(self) -> None:
        day = min(self._view.stale)
        try:
            estimates = list(self._view.refresh(day))
        except (ValueError, LookupError):
            log.exception("the input of %s does not fit together; other days go on", day)
            return
        for estimate in estimates:
            await self._publish(estimate)

    async def _publish(self, message: Message) -> None:
        await publish(self.app, self._context, ESTIMATOR, message)


def serve(context: Context) -> None:
    def build() -> faust.App:
        return Estimator(context).app

    run_app(build, context)
