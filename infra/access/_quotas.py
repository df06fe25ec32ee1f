"""Broker quotas, so that no client takes the broker's disk or threads for itself."""

import logging
from collections.abc import Collection
from typing import Any

from aiokafka.protocol.api import Request, RequestStruct, Response
from aiokafka.protocol.types import Array, Boolean, Float64, Int16, Int32, Schema, String

from streams._wire import with_client
from streams.bus import Bus

QUOTAS = {
    "producer_byte_rate": 2_000_000,
    "consumer_byte_rate": 20_000_000,
    "request_percentage": 100,  # Of one of the broker's threads.
}

_ALTER_CLIENT_QUOTAS = 49
_TEXT = String("utf-8")
_ENTITY = ("entity", Array(("entity_type", _TEXT), ("entity_name", _TEXT)))
_CHANGES = ("ops", Array(("key", _TEXT), ("value", Float64), ("remove", Boolean)))

log = logging.getLogger(__name__)


class _Reply(Response):  # type: ignore[misc]
    API_KEY, API_VERSION = _ALTER_CLIENT_QUOTAS, 0
    SCHEMA = Schema(
        ("throttle_time_ms", Int32),
        ("entries", Array(("error_code", Int16), ("error_message", _TEXT), _ENTITY)),
    )


class _Body(RequestStruct):  # type: ignore[misc]
    API_KEY, API_VERSION, RESPONSE_TYPE = _ALTER_CLIENT_QUOTAS, 0, _Reply
    SCHEMA = Schema(("entries", Array(_ENTITY, _CHANGES)), ("validate_only", Boolean))


class _AlterClientQuotas(Request[_Body]):  # type: ignore[misc]
    """Neither librdkafka nor aiokafka has this request of Kafka's protocol."""

    API_KEY = _ALTER_CLIENT_QUOTAS

    def __init__(self, users: Collection[str], gone: Collection[str]) -> None:
        self._entries = [
            (
                [("user", user)],
                [(name, float(value), user in gone) for name, value in QUOTAS.items()],
            )
            for user in (*users, *gone)
        ]

    def build(self, request_struct_class: Any) -> Any:
        return request_struct_class(self._entries, False)


def set_quotas(bus: Bus, users: Collection[str], gone: Collection[str]) -> None:
    async def alter(client: Any) -> Any:
        return await client.send(client.get_random_node(), _AlterClientQuotas(users, gone))

    if not (users or gone):
        return
    reply = with_client(bus, alter, f"set the quotas of {bus.address}")
    # A cluster that refuses them must still let the market's users in. The gateway has its limit.
    if refusals := [message or f"error {code}" for code, message, _ in reply.entries if code]:
        log.error("%s takes no quotas, so clients have none: %s", bus.address, refusals[0])
