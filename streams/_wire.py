"""Kafka's own protocol, for what librdkafka does not offer.

It cannot hand over a batch before unpacking it, set quotas, or safely ask for a group's offsets.
"""

import ssl
from typing import Any

from aiokafka.client import AIOKafkaClient

from streams.bus import TIMEOUT_SECONDS, Bus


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
