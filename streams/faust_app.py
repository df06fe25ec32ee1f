"""Faust apps for running views: they see only committed records, and decide nothing."""

import asyncio
import logging
import os
import ssl
import threading
from collections.abc import Callable

import faust
from faust.transport.drivers.aiokafka import Consumer
from faust.types import TP
from faust.types.transports import TransportT
from mode.threads import WorkerThread

from schemas.messages.base import Message
from streams.catalogue import routes
from streams.codec import encode
from streams.login import Login
from streams.runner import Context
from streams.topic import MAX_MESSAGE_BYTES

log = logging.getLogger(__name__)


class _InOrderConsumer(Consumer):
    """Commits all that was taken, since each partition has one agent that takes it in order.

    Faust's own passes only one of its source's transactions at each commit. In a busy market it
    would fall behind for ever, and keep every offset since in memory.
    """

    def _new_offset(self, tp: TP) -> int | None:
        taken = self._acked[tp]
        following = max(taken) + 1 if taken else None
        taken.clear()
        self._acked_index[tp].clear()
        return following

    async def _add_gap(self, tp: TP, offset_from: int, offset_to: int) -> None:
        """Remember none. A gap is only a transaction's marker, or what compaction removed."""


class _AppWithoutTables(faust.App):
    def _create_directories(self) -> None:
        """Create none. Faust would leave empty folders, or fail where it may not write."""

    def _new_transport(self) -> TransportT:
        transport = super()._new_transport()
        transport.Consumer = _InOrderConsumer  # type: ignore[misc]
        return transport


def create_app(name: str, context: Context) -> faust.App:
    return _AppWithoutTables(
        f"{context.bus.prefix}.{name}",
        broker=[f"kafka://{address}" for address in context.bus.address.split(",")],
        broker_credentials=_credentials(context.bus.login),
        # Not for its promise, which does not cover our output: it is the only setting that
        # keeps Faust from reading aborted records.
        processing_guarantee="exactly_once",
        key_serializer="raw",
        value_serializer="raw",
        topic_allow_declare=False,
        topic_disable_leader=True,
        web_enabled=False,
        stream_recovery_delay=0,
        # With a static id a restart takes its partitions back at once.
        consumer_group_instance_id=f"{context.bus.prefix}.{name}",
        consumer_max_fetch_size=MAX_MESSAGE_BYTES,
        producer_max_request_size=MAX_MESSAGE_BYTES,
        producer_linger=0.005,
    )


def _credentials(login: Login) -> faust.SASLCredentials | faust.SSLCredentials | None:
    tls = ssl.create_default_context(cafile=login.ca) if login.tls else None
    if not login.user:
        return faust.SSLCredentials(tls) if tls else None
    return faust.SASLCredentials(
        username=login.user, password=login.password, mechanism=login.mechanism, ssl_context=tls
    )


async def publish(app: faust.App, context: Context, writer: str, message: Message) -> None:
    payload, key = encode(message), message.key.encode() or None
    for topic in routes(writer, message):
        await app.producer.send(context.bus.name(topic), key, payload, 0, None, None)


def run_app(build: Callable[[], faust.App], context: Context) -> None:
    """Run an app until the context says stop. It is built inside the loop that it will use."""

    async def run() -> None:
        app = build()
        app.in_worker = True  # Faust ignores `exactly_once` without it.
        starting = asyncio.ensure_future(app.start())
        while not context.stop.is_set():
            await asyncio.sleep(0.1)
            context.monitor.beat()
            if failure := app.crash_reason or (starting.done() and starting.exception()):
                log.critical("%s failed: %r", app.conf.id, failure)
                os._exit(1)  # Its consumer thread would keep the dead process alive.
        await app.stop()

    asyncio.run(run())
    if any(isinstance(thread, WorkerThread) for thread in threading.enumerate()):
        os._exit(0)  # A stop whose last commit fails leaves the consumer's thread running.
