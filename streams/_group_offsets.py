"""How far consumer groups have read.

librdkafka's admin client crashes its whole process if it asks while the broker is starting.
"""

from collections.abc import Iterable
from typing import Any

from aiokafka.client import CoordinationType
from aiokafka.errors import for_code
from aiokafka.protocol.commit import OffsetFetchRequest

from schemas.messages.base import Offset
from streams._wire import with_client
from streams.bus import Bus


def group_offsets(bus: Bus, services: Iterable[str]) -> dict[str, list[Offset]]:
    """The offsets that each service has committed. One that never ran has none."""

    async def ask_all(client: Any) -> dict[str, list[Offset]]:
        return {name: await _ask(client, f"{bus.prefix}.{name}") for name in services}

    return with_client(bus, ask_all, "learn how far the services have read")


async def _ask(client: Any, group: str) -> list[Offset]:
    coordinator = await client.coordinator_lookup(CoordinationType.GROUP, group)
    reply = await client.send(coordinator, OffsetFetchRequest(group, None))
    if reply.error_code:
        raise for_code(reply.error_code)()
    return [
        Offset(topic=topic, partition=partition, offset=max(offset, 0))
        for topic, partitions in reply.topics
        for partition, offset, *_ in partitions
    ]
