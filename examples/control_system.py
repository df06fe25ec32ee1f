"""A control system that states a need for balancing energy, and prints the dispatch events.

It imports nothing from wattbus. It needs `pip install "confluent-kafka[avro]"`, and the file that
`wattbus register --out` wrote for the transmission operator.

    python examples/control_system.py highline.json up 25 2025-10-01T10:00+03:00
"""

import argparse
import json
import sys
import time
import uuid
from datetime import datetime
from decimal import Decimal
from pathlib import Path

from confluent_kafka import Consumer, Producer, TopicPartition
from confluent_kafka.schema_registry import SchemaRegistryClient
from confluent_kafka.schema_registry.avro import AvroDeserializer, AvroSerializer
from confluent_kafka.serialization import MessageField, SerializationContext

PATIENCE_SECONDS = 60


def events(consumer, registry):
    """Each record's topic, the name of its message, and its fields."""
    deserialize, deadline = AvroDeserializer(registry), time.monotonic() + PATIENCE_SECONDS
    while time.monotonic() < deadline:
        if (record := consumer.poll(1)) is not None and not record.error():
            topic, payload = record.topic(), record.value()
            schema = registry.get_schema(int.from_bytes(payload[1:5], "big"))
            event = deserialize(payload, SerializationContext(topic, MessageField.VALUE))
            yield topic, json.loads(schema.schema_str)["name"], event
    sys.exit(f"no result came within {PATIENCE_SECONDS} seconds")


def dispatch(access, need, ca=None):
    trust = {"ssl.ca.location": ca} if ca else {}
    registry = SchemaRegistryClient({"url": access["schema_registry"], **trust})
    serialize = AvroSerializer(
        registry, registry.get_latest_version("wattbus.BalancingNeed").schema
    )
    activations, inbox = access["topic_prefix"] + "activations", access["inbox"]
    kafka = access["kafka"] | trust
    # Uncommitted records may be instructions that were never given.
    reading = {"group.id": access["group_prefix"] + "control", "isolation.level": "read_committed"}
    with Consumer(kafka | reading) as consumer:
        places = [TopicPartition(topic, 0) for topic in (activations, access["outbox"])]
        for place in places:
            place.offset = consumer.get_watermark_offsets(place, PATIENCE_SECONDS)[1]
        consumer.assign(places)
        producer = Producer(kafka | {"enable.idempotence": True})
        producer.produce(inbox, serialize(need, SerializationContext(inbox, MessageField.VALUE)))
        producer.flush(PATIENCE_SECONDS)
        for topic, name, event in events(consumer, registry):
            if event.get("need_id", event.get("submission_id")) != need["submission_id"]:
                continue
            if name == "Answer" and not event["accepted"]:
                sys.exit(f"rejected: {event['reason']} ({event['article']})")
            if topic == activations:
                print(json.dumps({"event": name, **event}, default=str))
                if name == "NeedResult":
                    return


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("credentials", type=Path)
    parser.add_argument("direction", choices=["up", "down"])
    parser.add_argument("megawatts", type=Decimal)
    parser.add_argument("start", type=datetime.fromisoformat, help="ISO 8601, with an offset")
    parser.add_argument("--minutes", type=int, default=15)
    parser.add_argument("--product", choices=["mFRR", "RR"], default="mFRR")
    parser.add_argument("--ca", help="the authority of the market's certificate, if it is its own")
    options = parser.parse_args()
    start_ms = int(options.start.timestamp() * 1000)
    need = {
        # A control system would store this id: a need that is sent again under it is not met twice.
        "submission_id": str(uuid.uuid4()),
        "product": options.product,
        "direction": options.direction,
        "power_kw": [int(options.megawatts * 1000)],
        "start_ms": start_ms,
        "end_ms": start_ms + options.minutes * 60_000,
    }
    dispatch(json.loads(options.credentials.read_text()), need, options.ca)
