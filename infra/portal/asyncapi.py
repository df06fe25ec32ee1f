"""The AsyncAPI document, from the catalogue. It is written from a client's point of view."""

from importlib.metadata import version
from typing import Any

from infra.access.holders import SENDERS, Clearance, cleared_for
from schemas.avro import published
from schemas.messages.base import Message
from streams.bus import Bus
from streams.catalogue import INBOX, OUTBOX, RESULTS
from streams.catalogue.names import description
from streams.topic import Topic

_ABOUT = (
    "Records are Avro with Confluent framing, and the portal serves their schemas at /registry. "
    "Read with isolation.level=read_committed."
)


def asyncapi(bus: Bus) -> dict[str, Any]:
    topics = {"inbox": INBOX, "outbox": OUTBOX} | {topic.name: topic for topic in RESULTS}
    messages = dict.fromkeys(kind for topic in topics.values() for kind in topic.messages)
    server: dict[str, Any] = {
        "host": bus.address.split(",")[0],
        "protocol": "kafka-secure" if bus.login.tls else "kafka",
    }
    if bus.login.user:
        server["security"] = [{"$ref": "#/components/securitySchemes/scram"}]
    return {
        "asyncapi": "3.0.0",
        "info": {"title": "wattbus", "version": version("wattbus"), "description": _ABOUT},
        "defaultContentType": "avro/binary",
        "servers": {"market": server},
        "channels": {name: _channel(bus, topic) for name, topic in topics.items()},
        "operations": {
            name: {
                "action": "send" if topic is INBOX else "receive",
                "channel": {"$ref": f"#/channels/{name}"},
            }
            for name, topic in topics.items()
        },
        "components": {
            "messages": {kind.__name__: _message(kind) for kind in messages},
            "securitySchemes": {"scram": {"type": "scramSha512"}},
        },
    }


def _channel(bus: Bus, topic: Topic) -> dict[str, Any]:
    own = topic in (INBOX, OUTBOX)
    names = (kind.__name__ for kind in topic.messages)
    return {
        "address": bus.name(topic),
        "description": f"Key: {topic.key}. Kept: {topic.retention.value}.",
        "x-roles": sorted(SENDERS if own else cleared_for(topic) - {Clearance.PUBLIC}),
        **({"parameters": {"participant": {"description": "Your own code."}}} if own else {}),
        "messages": {name: {"$ref": f"#/components/messages/{name}"} for name in names},
        "bindings": {"kafka": {"partitions": topic.partitions}},
    }


def _message(kind: type[Message]) -> dict[str, Any]:
    return {
        "name": kind.__name__,
        "description": description(kind),
        "payload": {
            "schemaFormat": "application/vnd.apache.avro+json;version=1.9.0",
            "schema": published()[kind.__name__][-1],
        },
        "bindings": {"kafka": {"schemaIdLocation": "payload"}},
    }
