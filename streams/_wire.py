"""Kafka's own protocol, for what librdkafka does not offer.

It cannot hand over a batch before unpacking it, set quotas, or safely ask for a group's offsets.
"""

import asyncio
import ssl
from collections.abc import Awaitable, Callable
from typing import Any, TypeVar

from aiokafka.client import AIOKafkaClient
from aiokafka.errors import KafkaError

from schemas.errors import OperationError
from streams.bus import TIMEOUT_SECONDS, Bus

R = TypeVar("R")


async def connect(bus: Bus) -> Any:
    """A client that knows the brokers, and every partition's leader."""
    login = bus.login
    client = AIOKafkaClient(
        bootstrap_servers=bus.address,
        client_id=bus.prefix,
        request_timeout_ms=TIMEOUT_SECONDS * 1000,
        security_protocol=login.protocol,
        ssl_context=ssl.create_default_context(cafile=login.ca) if login.tls else None,
        sasl_mechanism=login.mechanism,
        sasl_plain_username=login.user,
        sasl_plain_password=login.password,
    )
    await client.bootstrap()
    await client.force_metadata_update()
    return client


def with_client(bus: Bus, ask: Callable[[Any], Awaitable[R]], purpose: str) -> R:
    """Connect, ask and close. A failure says that it "cannot" serve the `purpose`."""

    async def run() -> R:
        client = await connect(bus)
        try:
            return await ask(client)
        finally:
            await client.close()

    try:
        return asyncio.run(run())
    except (KafkaError, OSError) as error:
        raise OperationError(f"cannot {purpose}: {error}") from None
